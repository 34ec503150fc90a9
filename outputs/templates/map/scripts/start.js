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

const filterOptions = () => Object.entries({ depot: depots, goods: goodsNames, vehicle: vehicles });
const keyOf = (option) => option.id ?? option;

function showFilterOptions() {
  const label = (option) => (option.kind ? joined(option.title, idBeside(option)) : option);
  for (const [name, options] of filterOptions()) {
    const select = byId(`by-${name}`);
    const chosen = select.value;
    select.replaceChildren(
      select.firstElementChild,
      ...options.map((option) => el("option", { value: keyOf(option) }, label(option))),
    );
    select.value = options.some((option) => keyOf(option) === chosen) ? chosen : "";
  }
}

function applyFilters({ refit = true } = {}) {
  state.words = folded(byId("search").value).split(/\s+/).filter(Boolean);
  for (const [name, options] of filterOptions())
    state[name] = options.find((option) => keyOf(option) === byId(`by-${name}`).value) ?? null;
  state.shown = new Set(trips.filter(passes));
  if (state.chosen && !isShown(state.chosen)) state.chosen = null;
  byId("whole-day").hidden = !state.chosen;
  map.closePopup();
  showFilters();
  showList();
  showTimeline();
  if (refit) fit(false);
  else paint();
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
  byId("side").addEventListener("click", ({ target }) => {
    const button = target.closest("[data-site]");
    if (button) choose(find.site.get(button.dataset.site));
  });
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
    if (event.defaultPrevented || event.target.closest("dialog")) return;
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

showFilterOptions();
byId("colour-by").value = state.colourBy;
byId("show-limits").parentElement.hidden = !limits.length;
if (!ground.schematic) {
  const metric = plan.units.distance.size === 1;
  L.control.scale({ metric, imperial: !metric }).addTo(map);
}
map.getContainer().setAttribute("aria-label", "Map. The arrow keys move it; plus and minus zoom.");
applyLayers();
applyFilters();
listen();
