// The board's event handlers and start-up.

function listenToBoard() {
  const on = (id, click) => byId(id).addEventListener("click", () => click());
  on("publish", publish);
  on("drop", drop);
  on("undo", undo);
  on("add", askForOrder);
  on("pick", startPicking);
  on("open-decisions", listDecisions);
  on("follow-clock", () => setTime(null));
  on("replan", () => openDialog("replan", {}, ({ fresh }) => previewSteps(pendingSteps(), Boolean(fresh))));
  byId("now").addEventListener("change", ({ target }) => {
    const time = typedTime(target.value);
    if (time) setTime(time);
    else say("Write the time as HH:MM.");
    target.value = timeNow();
  });
  for (const button of document.querySelectorAll("[data-close]")) {
    button.addEventListener("click", () => button.closest("dialog").close());
  }
  byId("preview").addEventListener("click", ({ target }) => {
    const trip = find.trip.get(target.closest("[data-trip]")?.dataset.trip);
    if (trip) choose(trip);
  });
  const leavePicking = (event) => {
    if (!picking || event.key !== "Escape") return;
    event.preventDefault();
    setPicking(false);
  };
  document.addEventListener("keydown", leavePicking, true);
  document.addEventListener("visibilitychange", refreshStatus);
  setInterval(refreshStatus, STATUS_EVERY_MS);
  if (byId("days")) listenForMoves(byId("days"));
}

function resume(earlier) {
  if (earlier) Object.assign(board, { pending: earlier.pending, time: earlier.time });
  showTimeline();
  showToolbar();
  fit(false);
  if (!board.seen) previewSteps([]);
  else if (!board.pending) say(vehicles.length ? "Drag a trip to another truck, or choose a row." : "");
  else if (earlier.seen === board.seen) previewSteps(pendingSteps());
  else showPreview();
}

document.body.classList.add("board");
byId("masthead").after(byId("toolbar"));
byId("side").prepend(byId("messages"));
editing = { actionsOf, markTimeline, takesClick, lists: (vehicle) => !vehicle.hired };
if (isNarrow.matches && byId("days")) openTab([...tabs].at(-1));
listenToBoard();
resume(remembered());
