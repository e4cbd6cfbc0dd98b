import { type Button, textOf } from '../../src/demo/slack/read-blocks.js';
import type { Message } from '../../src/demo/slack/stand-in.js';
import { UserError } from '../../src/runtime/errors.js';
import type { Stage } from '../simulate/stage.js';
import { acknowledgeButtonsOf, type Click, isInterruption, type Witness } from './witness.js';

const USER = 'U0OPERATOR';
/** The bot paces its edits, so the edit that follows a click may take this long. */
const SECONDS_TO_EDIT = 3;
const SHOWN_TO_ALL = ['chat.postMessage', 'chat.update'];

interface ShownButton {
  message: Message;
  number: number;
  button: Button;
  key: string;
}

/** A simulated operator, who types commands and clicks Acknowledge buttons. */
export class Operator {
  /** The buttons that have been clicked and are still shown. None is clicked again until it has gone and come back. */
  #clicked = new Set<string>();
  readonly #read = new WeakMap<Message['blocks'], Button[]>();

  constructor(
    private readonly stage: Stage,
    private readonly witness: Witness,
  ) {}

  async type(text: string): Promise<void> {
    const { stage, witness } = this;
    const answer = textOf(await (await stage.slack.command(text, { user: USER })).firstReply());
    if (answer.startsWith('⚠️')) throw new UserError(`The bot refused "/aos ${text}": ${answer}`);
    witness.entries.push({ kind: 'command', at: stage.clock.now(), text, answer });
    await stage.finishWork();
  }

  /** Clicks every Acknowledge button, oldest first. It rereads after each click, since one click may remove others. */
  async acknowledgeEverything(): Promise<void> {
    for (let next = this.#nextButton(); next; next = this.#nextButton()) await this.#click(next);
  }

  #nextButton(): ShownButton | undefined {
    const buttons = [...this.witness.posts]
      .filter(([, post]) => isInterruption(post))
      .flatMap(([message, { number }]) =>
        this.#buttonsOn(message).map((button) => ({ message, number, button, key: JSON.stringify([number, button]) })),
      );
    this.#clicked = new Set(buttons.map(({ key }) => key).filter((key) => this.#clicked.has(key)));
    return buttons.find(({ key }) => !this.#clicked.has(key));
  }

  /** An edit replaces a message's blocks, so each version is read only once. */
  #buttonsOn(message: Message): Button[] {
    const buttons = this.#read.get(message.blocks) ?? acknowledgeButtonsOf(message);
    this.#read.set(message.blocks, buttons);
    return buttons;
  }

  async #click({ message, number, button, key }: ShownButton): Promise<void> {
    const { stage, witness } = this;
    const { label } = button;
    const nth = this.#buttonsOn(message)
      .filter((other) => other.label === label)
      .indexOf(button);
    const entry: Click = { kind: 'click', at: stage.clock.now(), label, message: number, hadEffect: false, answer: '' };
    const callsBefore = stage.slack.calls.length;
    witness.entries.push(entry);
    this.#clicked.add(key);
    const { replies } = await stage.slack.click(message, label, { user: USER, nth });
    await stage.finishWork();
    await stage.deliver(SECONDS_TO_EDIT);
    entry.hadEffect = stage.slack.calls.slice(callsBefore).some(({ method }) => SHOWN_TO_ALL.includes(method));
    entry.answer = replies.map(textOf).join('\n');
  }
}
