import type { Stage } from '../stage.js';
import type { MachineWatch } from './machine-watch.js';
import { type Act, MUTE_LASTS, wallClock } from './plant.js';
import type { Scene } from './scene.js';
import type { Watch } from './watch.js';
import { SIGNALS } from './wire.js';

const SAID = { ack: 'ack', mute: 'mute 2h', note: 'the seal looks wet' };
/** A check-back that is given only a day is made at this hour. */
const CHECK_BACK_HOUR = 8;

/** Types the commands and mentions, and tells the checks what should follow from each. */
export class People {
  readonly #retries: (() => Promise<void>)[] = [];

  constructor(
    private readonly stage: Stage,
    private readonly scene: Scene,
    private readonly watch: Watch,
  ) {}

  async setUp(): Promise<void> {
    const { scene, watch } = this;
    await this.#type(`subscribe * ${scene.plant.calls} shift`);
    for (const { name, signal, turns } of scene.plant.machines) {
      if (signal) await this.#type(`running ${name} when ${SIGNALS[signal].node} ${signal} 5`);
      if (turns) await this.#type(`mute ${name} ${turns.words}`);
      watch.look(() => turns && scene.require(name, 'shelf'));
    }
  }

  async act(act: Act): Promise<void> {
    if (act.kind === 'shift') return this.#takeShift(act.user);
    const machine = this.watch.machines.find(({ name }) => name === act.machine);
    if (!machine?.case || machine.case.mayBeOver(this.scene.now)) return;
    return act.kind === 'later' ? this.#setCheckBack(act, machine) : this.#mention(act, machine);
  }

  /** Has Slack send the earlier mentions again. The bot must neither act on them nor answer them. */
  async retryEvents(): Promise<void> {
    const { stage, scene, watch } = this;
    for (const retry of this.#retries.splice(0)) {
      const answers = stage.slack.ephemerals.length;
      await retry();
      await this.#settle();
      watch.look();
      if (stage.slack.ephemerals.length > answers) scene.report(8, 'a retried event is answered again', 'in private');
      scene.count('retried events');
    }
  }

  async #takeShift(user: string): Promise<void> {
    const takenAt = this.stage.now;
    await this.#type('shift take', user);
    this.scene.shift = { user, takenAt };
    this.scene.count('shifts');
    this.watch.look();
  }

  async #setCheckBack(
    { at, days, user }: Act & { kind: 'later' },
    { name, case: theCase }: MachineWatch,
  ): Promise<void> {
    const { scene } = this;
    if (!theCase) return;
    const date = wallClock(scene.plant, at).plus({ days }).set({ hour: CHECK_BACK_HOUR, minute: 0 });
    await this.#type(`later ${name} ${date.toFormat('MMM d')} waiting for parts`, user);
    theCase.checkBack = { at: date.toMillis() - scene.plant.startsAt, user, isMade: false };
    this.watch.look(() => scene.require(name, 'date'));
  }

  async #mention({ kind, user, retry }: Act & { kind: keyof typeof SAID }, machine: MachineWatch): Promise<void> {
    const { stage, scene } = this;
    const { name, case: theCase } = machine;
    if (!theCase) return;
    const [saidAt, answers] = [stage.now, stage.slack.ephemerals.length];
    const said = await stage.slack.say(`@aos-bot ${SAID[kind]}`, { threadTs: theCase.card.ts, user });
    await this.#settle();
    scene.count('mentions');
    if (stage.slack.ephemerals.length !== answers + 1) scene.report(7, 'a mention is not answered once', SAID[kind]);
    this.watch.look(() => {
      if (kind === 'mute') {
        machine.mutedUntil = saidAt + MUTE_LASTS;
        scene.require(name, 'shelf');
      } else if (kind === 'note') {
        theCase.lastWordAt = saidAt;
        scene.require(name, 'note');
      } else if (theCase.told.some(({ isAcknowledged }) => !isAcknowledged)) {
        theCase.acknowledge(saidAt);
        scene.require(name, 'acknowledgement');
      }
    });
    if (retry) this.#retries.push(said.retry);
    if (retry === 'at once') await this.retryEvents();
  }

  async #type(text: string, user?: string): Promise<void> {
    await (await this.stage.slack.command(text, { user })).firstReply();
    await this.#settle();
  }

  async #settle(): Promise<void> {
    await this.stage.finishWork();
    await this.stage.deliver();
  }
}
