import type { Context } from './context.js';
import { button, byId, el } from './dom.js';
import { showNotice } from './notice.js';
import { patch } from './patch.js';
import type { Snapshot } from './protocol.js';

export const HOME = 'home';

/** `tab` is a channel's ID, or HOME. */
export function showSidebar(snapshot: Snapshot, tab: string, openTab: (tab: string) => void, context: Context): void {
  const link = (id: string, label: string): HTMLElement =>
    button({ 'data-key': id, 'aria-current': id === tab && 'page' }, () => openTab(id), label);
  const start = async (id: string, label: string): Promise<void> => {
    const { problem } = await context.act({ type: 'scenario', id });
    if (!problem) showNotice(`${label}: started. It shows from the plant's next evaluation.`);
  };
  patch(byId('tabs'), [...snapshot.channels.map(({ id, name }) => link(id, `#${name}`)), link(HOME, 'App Home')]);
  patch(
    byId('scenarios'),
    snapshot.scenarios.map(({ id, label }) => button({ 'data-key': id }, () => void start(id, label), label)),
  );
  patch(
    byId('person'),
    snapshot.people.map(({ id, name }) => el('option', { value: id }, name)),
  );
}
