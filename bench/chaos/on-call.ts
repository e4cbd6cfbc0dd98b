import type { Incident } from '../../src/demo/external/pagerduty.js';
import { textOf } from '../../src/demo/slack/read-blocks.js';
import type { Random } from '../support/random.js';
import { NEVER_ANSWERED } from './plant.js';
import type { Stage } from './stage.js';
import { pause } from './waiting.js';

export function mayBeAnswered({ status, alerts }: Incident): boolean {
  const open = alerts.filter(({ isResolved }) => !isResolved);
  return status !== 'resolved' && !JSON.stringify(open).includes(NEVER_ANSWERED);
}

/** People who acknowledge incidents in PagerDuty. Nobody does so twice, so a name on a card points to one answer. */
export class OnCall {
  readonly #unconfirmed = new Set<string>();

  constructor(
    private readonly stage: Stage,
    private readonly random: Random,
  ) {
    stage.slack.events.on('call', ({ args }) => {
      if (!Array.isArray(args.blocks)) return;
      for (const [, name = ''] of textOf({ blocks: args.blocks }).matchAll(/(\w+) \(in PagerDuty\)/g)) {
        if (this.#unconfirmed.delete(name)) stage.tally.add('answers shown in Slack');
      }
    });
  }

  answer(incident: Incident): void {
    const { receivers, tally } = this.stage;
    if (incident.status !== 'triggered') return;
    tally.add('answers in PagerDuty');
    const name = `Responder${tally.of('answers in PagerDuty')}`;
    this.#unconfirmed.add(name);
    receivers.pager.act(incident, 'acknowledge', name);
  }

  async keepAnswering(): Promise<void> {
    const { receivers, size, signal } = this.stage;
    while (!signal.aborted) {
      const ringing = receivers.pager.incidents.filter((one) => one.status === 'triggered' && mayBeAnswered(one));
      const incident = this.random.pick(ringing);
      if (incident) this.answer(incident);
      await pause(this.random.between(size.answerEveryMs / 2, 1.5 * size.answerEveryMs), signal);
    }
  }
}
