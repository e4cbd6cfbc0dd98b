// Loaded into the bot by the latency measurement. Prints where the time went, from each reply to the post it caused.
import { subscribe } from 'node:diagnostics_channel';
import Sqlite from 'better-sqlite3';

let marks = null;

function mark(name) {
  if (marks) marks[name] ??= performance.now();
}

const statement = Object.getPrototypeOf(new Sqlite(':memory:').prepare('select 1'));
const { run } = statement;
statement.run = function (...args) {
  if (this.source === 'begin immediate') mark('begun');
  if (this.source === 'commit') mark('committing');
  const result = run.apply(this, args);
  if (this.source === 'commit') mark('committed');
  return result;
};

subscribe('undici:request:headers', ({ request }) => {
  if (request.path.includes('eval-manifest')) marks = { replied: performance.now() };
});
subscribe('undici:request:create', ({ request }) => request.path.endsWith('chat.postMessage') && mark('requested'));
subscribe('undici:request:bodySent', ({ request }) => {
  if (!request.path.endsWith('chat.postMessage') || !marks?.committed) return;
  const { replied, begun, committing, committed, requested } = marks;
  const phases = {
    'reading and checking the reply': begun - replied,
    'storing, and deciding on the card': committing - begun,
    'the commit': committed - committing,
    "drawing the card, and Slack's SDK": requested - committed,
    'the HTTP client': performance.now() - requested,
  };
  marks = null;
  setTimeout(() => console.log('profile', JSON.stringify(phases)), 50);
});
