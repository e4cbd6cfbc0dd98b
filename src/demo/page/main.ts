import { renderBlocks } from './blocks.js';
import { startComposer, startThreadComposer } from './composer.js';
import { send, watch } from './connection.js';
import type { Context } from './context.js';
import { byId, el } from './dom.js';
import { channelMessages, threadMessages } from './messages.js';
import { showModal } from './modal.js';
import { patch } from './patch.js';
import type { Outcome, Snapshot } from './protocol.js';
import { followEnd } from './scroll.js';
import { HOME, showSidebar } from './sidebar.js';

const BOT = { id: 'U0AOSBOT', name: 'aos-bot' };

let snapshot: Snapshot = { people: [], scenarios: [], channels: [], messages: [] };
let user = 'U0OPERATOR';
let tab = 'C0ALERTS';
let thread: string | undefined;

const scrollChannelToEnd = followEnd(byId('channel-scroller'), byId('messages'));
const scrollThreadToEnd = followEnd(byId('thread-scroller'), byId('replies'));

const context: Context = {
  nameOf: (id) => [BOT, ...snapshot.people, ...snapshot.channels].find((named) => named.id === id)?.name ?? id,
  people: () => snapshot.people,
  act: (act) => send(user, act),
  openThread(ts) {
    thread = ts;
    render();
    scrollThreadToEnd();
    byId('close-thread').focus();
  },
};

function render(): void {
  const { home, messages, modal } = snapshot;
  const isHome = tab === HOME;
  showSidebar(snapshot, tab, openTab, context);
  byId('title').textContent = isHome ? 'aos-bot Home' : `#${context.nameOf(tab)}`;
  byId('channel').hidden = isHome;
  byId('home').hidden = !isHome;
  byId('thread').hidden = !thread;
  const homeContent = home
    ? renderBlocks(home.blocks, 'home', context)
    : el('p', { class: 'muted' }, 'Waiting for the bot…');
  patch(byId('home'), isHome ? [homeContent] : []);
  patch(byId('messages'), isHome ? [] : channelMessages(messages, tab, context));
  patch(byId('replies'), thread ? threadMessages(messages, thread, context) : []);
  showModal(modal, context);
}

function openTab(next: string): void {
  tab = next;
  thread = undefined;
  render();
  if (tab === HOME) void context.act({ type: 'open-home' });
  else scrollChannelToEnd();
}

function becomePerson(id: string): void {
  user = id;
  watch(user, (next) => {
    snapshot = next;
    render();
  });
  if (tab === HOME) void context.act({ type: 'open-home' });
}

byId('person').addEventListener('change', () => becomePerson(byId<HTMLSelectElement>('person').value));
byId('close-thread').addEventListener('click', () => {
  const parent = byId('messages').querySelector<HTMLElement>(`[data-key="${thread}"]`);
  thread = undefined;
  render();
  parent?.focus({ preventScroll: true });
});
// The stand-in serves no message permalinks, so a click on a link to a card in this channel scrolls to the card.
document.addEventListener('click', (event) => {
  const { href = '' } = (event.target as Element).closest('a') ?? {};
  const [, seconds, micros] = href.match(/\/archives\/\w+\/p(\d+)(\d{6})$/) ?? [];
  const card = byId('messages').querySelector<HTMLElement>(`[data-key="${seconds}.${micros}"]`);
  if (!card) return;
  event.preventDefault();
  card.scrollIntoView();
  card.focus();
});
function sendToChannel(type: 'command' | 'say', text: string): Promise<Outcome> {
  scrollChannelToEnd();
  return context.act({ type, channel: tab, text });
}
startComposer(
  (text) => sendToChannel('command', text),
  (text) => sendToChannel('say', text),
);
startThreadComposer((text) => {
  scrollThreadToEnd();
  return context.act({ type: 'say', channel: tab, text, threadTs: thread });
});
becomePerson(user);
