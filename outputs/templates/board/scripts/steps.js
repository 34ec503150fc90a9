// Previewing, publishing, dropping and undoing changes.

const PROGRESS_EVERY_MS = 300;
const STATUS_EVERY_MS = 3000;

const pendingSteps = () => board.pending?.steps ?? [];
const canMove = (trips) =>
  Boolean(board.seen) &&
  trips.every(({ loading, kept }) => loading && !kept && loading.start_min >= minutesOf(timeNow()));
const canTake = (vehicle, trips) =>
  !vehicle.hired && vehicle.off_min == null && vehicle !== trips[0].vehicle;

// Runs one piece of work at a time, with a progress bar. Returns the refusal, if there is one.
async function whileBusy(doing, failure, work) {
  if (board.busy) return new Refusal(["The board is still busy with the last change."]);
  board.busy = true;
  showRefusal(null);
  showProgress({ message: doing });
  showToolbar();
  let isOver = false;
  const watch = setInterval(async () => {
    const progress = await ask("progress").catch(() => null);
    if (progress && !isOver) showProgress(progress);
  }, PROGRESS_EVERY_MS);
  try {
    const done = await work();
    say(done);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.outdated) await showPublished().catch(() => {});
    say("");
    showRefusal(failure, error.problems);
    return error;
  } finally {
    clearInterval(watch);
    [isOver, board.busy] = [true, false];
    remember();
    showPreview();
    showToolbar();
  }
}

async function showPublished() {
  const { page, status } = await ask("published");
  if (!page || !board.seen) {
    sessionStorage.removeItem(SESSION_KEY);
    return location.reload();
  }
  Object.assign(board, { status, seen: status.stamp, preview: null });
  showPlan(page);
}

function previewSteps(steps, fresh = board.pending?.fresh ?? false) {
  return whileBusy("Planning", "That cannot be done", async () => {
    const seen = board.seen ?? board.status.stamp;
    board.preview = await ask("preview", { steps, fresh, at: board.time, seen });
    board.pending = { steps, fresh };
    board.status = board.preview.status;
    showPlan(board.preview.page);
    if (state.chosen && !state.chosen.trips.length) choose(null);
    return `Not yet published${board.preview.brief && `: ${board.preview.brief}`}.`;
  });
}

const addStep = (step) => previewSteps([...pendingSteps(), step]);
const move = (trips, vehicle) =>
  addStep({ action: "pin", trips: trips.map((trip) => trip.id), vehicle: vehicle.id });

function publish() {
  return whileBusy("Publishing", "Nothing was published", async () => {
    const { message, notices } = await ask("publish", { preview: board.preview.id });
    board.pending = board.preview = null;
    remember();
    await showPublished();
    if (notices.length) showRefusal("Published, but take note", notices);
    return message;
  });
}

function drop() {
  return whileBusy("", "The published plan cannot be shown", async () => {
    board.pending = board.preview = null;
    await showPublished();
    return "The changes are dropped.";
  });
}

// Takes back the last pending change or, if there is none, previews the plan before the published one.
function undo() {
  if (!board.pending) return addStep({ action: "undo" });
  return pendingSteps().length > 1 ? previewSteps(pendingSteps().slice(0, -1)) : drop();
}

function setTime(time) {
  board.time = time;
  remember();
  showToolbar();
  showTimeline();
  showChosenRow();
  if (board.preview && board.seen) previewSteps(pendingSteps());
}

async function refreshStatus() {
  const before = board.status;
  const isIdle = () => !board.busy && !moving && board.status === before;
  if (!isIdle() || document.hidden) return;
  const status = await ask("status").catch((error) => isIdle() && say(error.message));
  if (!status || !isIdle()) return;
  board.status = status;
  if (status.stamp !== (board.seen ?? before.stamp)) {
    await whileBusy("", "The published plan cannot be shown", async () => {
      await showPublished();
      return `Revision ${plan.revision} was published elsewhere, and is now shown.`;
    });
  } else if (status.time !== before.time && !byId("days")?.contains(document.activeElement)) {
    showTimeline();
  }
  showToolbar();
}
