// What this tab knows, and its requests to the server.

const board = {
  // From the server: the published plan, the files and the clock.
  status: dataIn("board").status,
  // The stamp of the published plan that this tab has shown. Null if the page is of an unpublished one.
  seen: dataIn("board").seen,
  // The changes that are not yet published, as { steps, fresh }, and the server's preview of them.
  pending: null,
  preview: null,
  // The time that the dispatcher has set, as HH:MM. Null follows the clock.
  time: dataIn("board").time,
  busy: false,
};

// The pending changes and the time outlive a reload, in this tab only.
const SESSION_KEY = location.pathname;
const remembered = () => JSON.parse(sessionStorage.getItem(SESSION_KEY));

function remember() {
  const { seen, pending, time } = board;
  sessionStorage.setItem(SESSION_KEY, JSON.stringify({ seen, pending, time }));
}

const timeNow = () => board.time ?? board.status.time;
const minutesOf = (time) => 60 * Number(time.slice(0, -3)) + Number(time.slice(-2));

// "930", "9.30" and "9:30" are all 09:30, since a tablet's number pad has no colon.
function typedTime(text) {
  const [, hours, minutes] = text.trim().match(/^([0-4]?\d)[:.]?([0-5]\d)$/) || [];
  return hours ? `${twoDigits(hours)}:${minutes}` : null;
}

class Refusal extends Error {
  constructor(problems, outdated = false) {
    super(problems.join(" "));
    Object.assign(this, { problems, outdated });
  }
}

async function ask(name, content) {
  const options = content && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(content),
  };
  const reply = await fetch(`api/${name}`, options).catch(() => null);
  const answer = await reply?.json().catch(() => null);
  if (answer && reply.ok) return answer;
  const gone = "The board has stopped. Start it again, and open the new address that it prints.";
  throw new Refusal(answer?.problems || [gone], reply?.status === 409);
}
