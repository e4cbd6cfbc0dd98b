import { byId } from './dom.js';
import { showNotice } from './notice.js';
import type { Act, Outcome, Snapshot } from './protocol.js';

let source: EventSource | undefined;

/** Subscribes to the snapshots of what one person sees, and closes the previous subscription. */
export function watch(user: string, onSnapshot: (snapshot: Snapshot) => void): void {
  source?.close();
  source = new EventSource(`/events?user=${user}`);
  source.addEventListener('message', (event) => {
    byId('offline').hidden = true;
    onSnapshot(JSON.parse(event.data));
  });
  source.addEventListener('error', () => {
    byId('offline').hidden = false;
  });
}

export async function send(user: string, act: Act): Promise<Outcome> {
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(act) };
  const outcome: Outcome = await fetch(`/act?user=${user}`, request)
    .then((response) => response.json())
    .catch(() => ({ problem: 'The demo is not answering.' }));
  if (outcome.problem) showNotice(outcome.problem);
  return outcome;
}
