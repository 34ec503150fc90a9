// Showing the board's state: another plan on the map, the toolbar and the messages.

// The parts of the page that the server writes anew for each plan.
const PLAN_PARTS = ["masthead", "alerts", "method", "phases", "papers", "paper"];

function showPlan(html) {
  const page = new DOMParser().parseFromString(html, "text/html");
  const [chosen, focused] = [state.chosen, document.activeElement.closest(".bar")?.dataset.id];
  const scrolled = ["list", "days"].map(byId).filter(Boolean).map((box) => [box, box.scrollTop]);
  for (const id of PLAN_PARTS) byId(id)?.replaceWith(page.getElementById(id));
  const newGround = !ground.wide && dataIn("ground", page);
  if (newGround) readGround(newGround);
  readPlan(dataIn("plan", page));
  state.chosen = (chosen && find[chosen.kind].get(chosen.id)) ?? null;
  showFilterOptions();
  showColourKey();
  applyFilters({ refit: false });
  for (const [box, top] of scrolled) box.scrollTop = top;
  const bar = barOf.get(find.trip.get(focused)?.call);
  if (bar) (makeTabStop(byId("days"), bar), bar.focus());
}

const say = (text) => byId("doing").replaceChildren(text);
const listOf = (lines) => el("ul", null, lines.map((line) => el("li", null, line)));
const actionButton = (label, click) => el("button", { type: "button", class: "action", click }, label);

function showRefusal(title, problems = []) {
  const close = el("button", { type: "button", class: "link", click: () => showRefusal(null) }, "Close");
  byId("refusal").hidden = !title;
  byId("refusal").replaceChildren(el("h2", null, title, close), listOf(problems));
  if (title) byId("refusal").scrollIntoView({ block: "nearest" });
}

function showFiles() {
  const { changed, problems } = board.status;
  const box = byId("files");
  const current = board.preview?.files === board.status.files;
  box.hidden = current || !(changed.length || problems.length);
  if (box.dataset.files === board.status.files + changed) return;
  box.dataset.files = board.status.files + changed;
  box.replaceChildren(
    el("h2", null, changed.length ? `Changed on disk: ${changed.join(", ")}` : "The files cannot be read"),
    listOf(problems),
    actionButton("Plan with these files", () => previewSteps(pendingSteps())),
  );
}

function showPreview() {
  const box = byId("preview");
  box.hidden = !board.pending;
  // The server has escaped the users' text in this, as in the rest of the page.
  if (board.preview) box.innerHTML = board.preview.changes;
  else if (board.pending) {
    box.replaceChildren(
      el("h2", null, "Your changes are not in the plan shown"),
      actionButton("Preview them again", () => previewSteps(pendingSteps())),
    );
  }
}

function showToolbar() {
  const { status, pending, preview, busy, seen } = board;
  document.body.classList.toggle("previewing", Boolean(preview));
  document.body.setAttribute("aria-busy", busy);
  if (document.activeElement !== byId("now")) byId("now").value = timeNow();
  byId("follow-clock").hidden = board.time == null;
  byId("now").disabled = byId("follow-clock").disabled = busy;
  for (const id of ["add", "replan", "open-decisions"]) byId(id).disabled = busy || !seen;
  byId("open-decisions").lastElementChild.textContent = status.rows.length || "";
  byId("publish").disabled = busy || !preview;
  byId("drop").disabled = busy || !pending || !seen;
  byId("undo").disabled = busy || !seen || !(pending || status.undo);
  byId("undo").title = pending ? "Take back the last change" : status.undo || "";
  byId("progress").hidden = !busy;
  showFiles();
}

function showProgress({ message, share }) {
  if (message) say(message);
  if (share == null) byId("progress").removeAttribute("value");
  else byId("progress").value = share;
}

// A line for the present, and marks on the bars that can be moved, are pinned or would change.
function markTimeline(scale) {
  const now = minutesOf(timeNow());
  const past = clamp(now, scale.start, scale.start + scale.length);
  for (const day of dayOf.values()) {
    const line = el("i", { class: "past", style: scale.place(scale.start, past) });
    if (past > scale.start) day.lastElementChild.append(line);
  }
  const changed = new Set(board.preview?.trips);
  const pinned = new Set(board.preview?.pinned ?? board.status.pinned);
  for (const [call, bar] of barOf) {
    bar.classList.toggle("movable", canMove(call.trips));
    bar.classList.toggle("changed", call.trips.some((trip) => changed.has(trip.id)));
    bar.classList.toggle("pinned", call.trips.some((trip) => pinned.has(trip.id)));
  }
}
