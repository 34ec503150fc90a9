// The tabs and their lists.

const tabs = [...byId("tabs").children];
const rowOf = new Map();

function buildRow(item) {
  const [title, figure, note, aside, goals] = rowText(item);
  const colour = item.unmet?.length ? RED : commonColour(item);
  const button = el(
    "button",
    {
      type: "button",
      class: "row",
      tabindex: -1,
      "aria-expanded": false,
      "data-id": item.id,
      style: colour && `--colour:${colour}`,
      click: () => choose(item === state.chosen ? null : item),
    },
    el("span", null, el("b", null, title), tagsOf(item)),
    el("b", null, figure),
    el("span", null, note),
    el("span", null, aside),
    goals && el("span", { class: "goals" }, `→ ${goals}`),
  );
  rowOf.set(item, button);
  return el("li", null, button);
}

function showList() {
  const shown = Object.fromEntries(
    Object.entries(lists).map(([kind, items]) => [kind, items.filter(isShown)]),
  );
  for (const tab of tabs) {
    const current = tab.dataset.kind === state.tab;
    tab.setAttribute("aria-selected", current);
    tab.tabIndex = current ? 0 : -1;
    tab.querySelector("span")?.replaceChildren(whole(shown[tab.dataset.kind].length));
  }
  document.querySelector("main").dataset.tab = state.tab;
  rowOf.clear();
  // Items that need attention come first, and idle ones last.
  const urgency = (item) => (item.unmet?.length ? 0 : item.trips.length ? 1 : 2);
  const items = (shown[state.tab] || []).sort((a, b) => urgency(a) - urgency(b));
  const nothing = isFiltered() ? `No ${state.tab} matches.` : `No ${state.tab}s on this day.`;
  byId("list").replaceChildren(
    items.length ? el("ul", null, items.map(buildRow)) : el("p", { class: "none" }, nothing),
  );
  byId("list").scrollTop = 0;
  if (items.length) rowOf.get(items[0]).tabIndex = 0;
  showChosenRow();
}

function showChosenRow() {
  const list = byId("list");
  list.querySelector(".details")?.remove();
  list.querySelector('[aria-expanded="true"]')?.setAttribute("aria-expanded", false);
  const row = rowOf.get(state.chosen);
  if (!row) return;
  row.setAttribute("aria-expanded", true);
  makeTabStop(list, row);
  const details = detailsOf[state.chosen.kind](state.chosen);
  row.after(el("div", { class: "details" }, editing?.actionsOf(state.chosen), details));
}

function revealChosenRow() {
  const entry = rowOf.get(state.chosen)?.parentElement;
  const tall = isNarrow.matches || entry?.offsetHeight > byId("list").clientHeight;
  entry?.scrollIntoView({ block: tall ? "start" : "nearest" });
}

// A long list is one stop for the Tab key; the arrow keys move within it.
function makeTabStop(group, element) {
  group.querySelector('[tabindex="0"]')?.setAttribute("tabindex", -1);
  element.tabIndex = 0;
}

function moveWithArrows(group, selector, back, forth, arrive = () => {}) {
  group.addEventListener("keydown", (event) => {
    const all = [...group.querySelectorAll(selector)].filter((element) => element.offsetParent);
    const here = all.indexOf(event.target);
    const next =
      here >= 0 &&
      all[{ [back]: here - 1, [forth]: here + 1, Home: 0, End: all.length - 1 }[event.key]];
    if (!next) return;
    event.preventDefault();
    makeTabStop(group, next);
    next.focus();
    arrive(next);
  });
}

function showFilters() {
  const shown = [...state.shown];
  const text = `${whole(shown.length)} of ${count(trips.length, "trip")}`;
  byId("filtered").hidden = !isFiltered();
  byId("filtered").firstElementChild.textContent = joined(
    text,
    tonnes(sum(shown, "load_t")),
    money(sum(shown, "cost")),
  );
  for (const select of byId("filters").querySelectorAll("select"))
    select.classList.toggle("set", select.value !== "");
}

// The printed table lists the trips that the map shows in colour.
function showPaperTrips() {
  const active = new Set(activeTrips());
  document
    .querySelectorAll("#paper tbody tr")
    .forEach((row, i) => (row.hidden = !active.has(trips[i])));
  byId("paper-filter")?.replaceChildren(
    active.size < trips.length ? `${whole(active.size)} of ${whole(trips.length)}` : "",
  );
}
