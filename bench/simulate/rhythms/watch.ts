import { textOf } from '../../../src/demo/slack/read-blocks.js';
import type { Message } from '../../../src/demo/slack/stand-in.js';
import type { Stage } from '../stage.js';
import { MachineWatch } from './machine-watch.js';
import { type Evaluation, NODE_OF, SHIFT_LASTS, STEP } from './plant.js';
import { readPosts } from './posts.js';
import type { Scene } from './scene.js';
import type { Spell } from './spells.js';

/**
 * Reads what the bot has posted on a plant of rhythms. Each post must be one that the manual calls for, and each
 * that it calls for must be there. A post that no check accounts for is a violation.
 */
export class Watch {
  readonly machines: MachineWatch[];
  readonly #seen = new Set<Message>();
  #readers = 0;

  constructor(
    private readonly stage: Stage,
    private readonly scene: Scene,
  ) {
    this.machines = scene.plant.machines.map((machine) => new MachineWatch(machine, scene));
  }

  async afterSync(at: number): Promise<void> {
    const held = this.machines.map((one) => one.follow(one.machine.evaluations[at / STEP] as Evaluation));
    this.look();
    for (const [index, { name }] of this.machines.entries()) {
      for (const spell of held[index] ?? []) await this.#checkListed(name, spell);
    }
  }

  /** `accountFor` takes the posts that someone's act has brought about. */
  look(accountFor?: () => void): void {
    const { scene, stage } = this;
    scene.now = stage.now;
    const fresh = stage.slack.allMessages().filter((message) => !message.author && !this.#seen.has(message));
    scene.posts = fresh.flatMap((message) => {
      this.#seen.add(message);
      const parent = message.threadTs ? stage.slack.store.find(message.channel, message.threadTs) : undefined;
      return readPosts(message, parent, scene.plant.machines);
    });
    accountFor?.();
    this.#checkLapse();
    for (const machine of this.machines) machine.check();
    for (const { kind, text, machine } of scene.posts) {
      // The watchdog reports a missing running signal as it does any node. The alarms seeds check those notices.
      if (kind === 'missing signal') continue;
      const isShelved = this.machines.find(({ name }) => name === machine)?.isShelved;
      scene.report(8, `a post has no cause (${kind}${isShelved ? ', under a shelf' : ''})`, text);
    }
  }

  #checkLapse(): void {
    const { scene } = this;
    if (!scene.shift || scene.now < scene.shift.takenAt + SHIFT_LASTS) return;
    scene.shift = undefined;
    scene.require(undefined, 'lapse');
    scene.count('lapses');
  }

  /** Checks that a held spell is listed as held. A new user asks each time, to stay under the bot's rate limit. */
  async #checkListed(machine: string, { rule }: Spell): Promise<void> {
    const command = `${rule === 'falling' ? 'predictions' : 'alerts'} ${machine}`;
    const asked = await this.stage.slack.command(command, { user: `U0READER${this.#readers++}` });
    const list = textOf(await asked.firstReply());
    this.scene.count('held');
    if (!list.split('\n').some((line) => /Held/.test(line) && line.includes(NODE_OF[rule])))
      this.scene.report(6, 'what is held is not listed', `${NODE_OF[rule]} on ${machine}: ${list}`);
  }
}
