// Event handlers and start-up.

function choose(item) {
  const hadFocus = byId("list").contains(document.activeElement);
  if (item && !isShown(item)) clearFilters();
  state.chosen = item;
  map.closePopup();
  byId("whole-day").hidden = !item;
  if (item && item.kind !== state.tab) {
    state.tab = item.kind;
    showList();
  } else {
    showChosenRow();
  }
  revealChosenRow();
  if (hadFocus) rowOf.get(item)?.focus({ preventScroll: true });
  showChosenBars();
  fit();
}

const FILTERS = { depot: depots, goods: goodsNames, vehicle: vehicles };

function applyFilters() {
  state.words = folded(byId("search").value).split(/\s+/).filter(Boolean);
  for (const [name, options] of Object.entries(FILTERS))
    state[name] = options[byId(`by-${name}`).value] ?? null;
  state.shown = new Set(trips.filter(passes));
  if (state.chosen && !isShown(state.chosen)) state.chosen = null;
  byId("whole-day").hidden = !state.chosen;
  map.closePopup();
  showFilters();
  showList();
  showTimeline();
  fit(false);
}

function clearFilters() {
  byId("filters").reset();
  applyFilters();
}

function chooseFound() {
  const typed = folded(byId("search").value.trim());
  const all = [lists[state.tab] || [], ...Object.values(lists)].flat().filter(isShown);
  const exact = all.find((item) => [item.id, item.title].some((name) => folded(name) === typed));
  if (typed && all.length) choose(exact || all.find(matches) || all[0]);
}

function openTab(tab) {
  state.tab = tab.dataset.kind;
  showList();
  if (isNarrow.matches) byId("panel").scrollIntoView();
  else revealChosenRow();
}

function applyLayers() {
  state.colourBy = byId("colour-by").value;
  state.returns = byId("show-returns")?.checked ?? false;
  state.limits = byId("show-limits").checked;
  const tiled = byId("show-tiles")?.checked ?? false;
  if (tiles) tiled ? tiles.addTo(map) : tiles.remove();
  byId("tile-credit").hidden = !tiled;
  showColourKey();
}

function setPrinting(printing) {
  document.body.classList.toggle("printing", printing);
  for (const alert of byId("alerts").querySelectorAll("details")) {
    if (printing) alert.dataset.wasOpen = alert.open;
    alert.open = printing || alert.dataset.wasOpen === "true";
  }
  if (printing) showPaperTrips();
  fit(false);
}

function listen() {
  byId("filters").addEventListener(
    "change",
    (event) => event.target.matches("select") && applyFilters(),
  );
  byId("filters").addEventListener("submit", (event) => event.preventDefault());
  // A large day is filtered when the typing pauses, not at each letter.
  let pause;
  byId("search").addEventListener("input", () => {
    clearTimeout(pause);
    if (trips.length < 200) applyFilters();
    else pause = setTimeout(applyFilters, 200);
  });
  byId("search").addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    clearTimeout(pause);
    applyFilters();
    chooseFound();
  });
  byId("clear").addEventListener("click", clearFilters);
  byId("whole-day").addEventListener("click", () => choose(null));
  for (const tab of tabs) tab.addEventListener("click", () => openTab(tab));
  for (const button of document.querySelectorAll("[data-site]")) {
    button.addEventListener("click", () => choose(find.site.get(button.dataset.site)));
  }
  byId("layers").addEventListener("change", (event) => {
    applyLayers();
    if (event.target.id === "colour-by") {
      showList();
      showTimeline();
    }
    paint();
  });
  byId("fold")?.addEventListener("click", ({ currentTarget }) => {
    byId("days").hidden = !byId("days").hidden;
    currentTarget.setAttribute("aria-expanded", !byId("days").hidden);
  });
  moveWithArrows(byId("tabs"), "button", "ArrowLeft", "ArrowRight", openTab);
  moveWithArrows(byId("list"), ".row", "ArrowUp", "ArrowDown");
  if (byId("days")) moveWithArrows(byId("days"), "button", "ArrowLeft", "ArrowRight");
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") state.chosen ? choose(null) : clearFilters();
    if (event.key === "/" && event.target !== byId("search")) {
      event.preventDefault();
      byId("search").focus();
    }
  });
  isNarrow.addEventListener("change", () => {
    if (state.tab === "timeline") openTab(tabs[0]);
    showTimeline();
  });
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
  new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(byId("stage"));
}

for (const [name, options] of Object.entries(FILTERS)) {
  const label = (option) => (option.kind ? joined(option.title, idBeside(option)) : option);
  byId(`by-${name}`).append(
    ...options.map((option, i) => el("option", { value: i }, label(option))),
  );
}
byId("colour-by").value = state.colourBy;
byId("show-limits").parentElement.hidden = !limits.length;
map.getContainer().setAttribute("aria-label", "Map. The arrow keys move it; plus and minus zoom.");
applyLayers();
applyFilters();
listen();
