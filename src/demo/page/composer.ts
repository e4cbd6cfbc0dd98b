import { button, byId } from './dom.js';
import { showNotice } from './notice.js';
import type { Outcome } from './protocol.js';

const EXAMPLES = [
  'node Pump B',
  'node Motor Temperature',
  'chart Motor Temperature 6h',
  'alerts',
  'predictions',
  'mine',
  'shift take',
  'help',
];
const THREAD_EXAMPLES = ['@aos-bot ack', '@aos-bot mute 2h', '@aos-bot chart'];

/** Calls `send` with what was typed. If sending fails, the text is put back in the input. */
function onSubmit(form: string, inputId: string, send: (typed: string) => Promise<Outcome> | undefined): void {
  const input = byId<HTMLInputElement>(inputId);
  byId(form).addEventListener('submit', async (event) => {
    event.preventDefault();
    const typed = input.value;
    const sending = send(typed.trim());
    if (!sending) return;
    input.value = '';
    if ((await sending).problem) input.value ||= typed;
  });
}

/** `run` is given what follows /aos, and `say` a message that mentions the bot. */
export function startComposer(run: (text: string) => Promise<Outcome>, say: (text: string) => Promise<Outcome>): void {
  byId('examples').append(...EXAMPLES.map((text) => button({ class: 'chip' }, () => void run(text), `/aos ${text}`)));
  onSubmit('composer', 'message', (typed) => {
    const command = /^\/aos(?:\s+(.*))?$/is.exec(typed);
    if (command) return run(command[1] ?? '');
    if (typed.includes('@aos-bot')) return say(typed);
    return void showNotice('This simulation takes only commands that start with /aos or @aos-bot. Try /aos help.');
  });
}

export function startThreadComposer(say: (text: string) => Promise<Outcome>): void {
  byId('thread-examples').append(
    ...THREAD_EXAMPLES.map((text) => button({ class: 'chip' }, () => void say(text), text)),
  );
  onSubmit('thread-composer', 'reply', (typed) => {
    if (typed.startsWith('/'))
      return void showNotice('Slack allows no slash command in a thread. Start with @aos-bot.');
    return typed === '' ? undefined : say(typed);
  });
}
