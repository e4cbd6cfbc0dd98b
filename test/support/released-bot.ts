import { loadBuild } from '../../bench/support/release.js';
import { startReceivers } from './destinations.js';
import { skip } from './passing-time.js';
import { alert, calculation, MINUTE, manifest, prediction, prepareRig, SECOND, textOf } from './rig.js';

/** The first release with priorities, shared asset cards, owners, follow-ups, pages and the webhook. */
export const HAND_OFF_RELEASE = '12399bc';

export const UNAVAILABLE = { kind: 'status', status: 503 };

export const ANA = { user: 'U0ANA' };
export const BEN = { user: 'U0BEN' };

const MOST_EVALUATIONS_IN_A_WAIT = 120;
const NODES = ['Flow', 'Heat', 'Noise', 'Speed', 'Torque', 'Wear'];

/** A machine's evaluation, with these of its nodes in alarm. */
export const machine = (asset, ...inAlarm) => ({
  asset,
  calculations: NODES.map((node) => calculation(node)),
  alerts: inAlarm.map((node) => alert(node, { rule_message: `Inspect ${node}.` })),
});

export const withShare = (content, result_percentage) => ({
  ...content,
  alerts: content.alerts.map((one) => ({ ...one, result_percentage })),
});

/** Its threshold is 550. */
export const forecast = (asset, likely, median = 500) => ({
  asset,
  calculations: [calculation('Heat', median, { units: 'Degrees F' })],
  predictions: [prediction('Heat', likely)],
});

export const units = (count, ...inAlarm) =>
  Array.from({ length: count }, (_, index) => machine(`Unit ${index + 1}`, ...inAlarm));

/** A plant whose bot is a release until `upgrade`, and this checkout from then on. */
class Plant {
  #reports = new Map();
  /** Slack's messages as the release left them. */
  asPosted = [];

  constructor(
    public rig,
    public pager,
    public hook,
    public mail,
  ) {}

  silence(asset) {
    this.#reports.delete(asset);
  }

  keepReporting(...contents) {
    for (const content of contents) this.#reports.set(content.asset, content);
  }

  /** One evaluation. Every machine that is not given reports what it last did. */
  async report(...contents) {
    this.keepReporting(...contents);
    await this.rig.evaluate(...this.#reports.values());
    await this.rig.pass(15 * SECOND);
  }

  async goOn(minutes) {
    for (let count = 0; count < minutes; count++) await this.report();
  }

  /** Time passes in one step. The machines go on reporting, since a gap in their data would be news. */
  async wait(ms) {
    const { rig } = this;
    const step = Math.max(MINUTE, Math.round(ms / MOST_EVALUATIONS_IN_A_WAIT));
    for (let at = rig.now + step; at < rig.now + ms - MINUTE; at += step)
      rig.api.add([...this.#reports.values()].map((content) => manifest(at, content)));
    await skip(rig, ms, 15 * SECOND);
  }

  async acknowledge(target, person = ANA) {
    await this.rig.click(target, /^Acknowledge/, person);
  }

  /** Every post meets `fault`, and the bot cannot look up whether it arrived. */
  breakSlack(fault = UNAVAILABLE) {
    this.rig.slack.chooseFault = (method) => {
      if (method === 'chat.postMessage') return fault;
      // A release posts again after six failed look-ups, so these ask it to wait long enough not to get that far.
      return /^conversations\.(history|replies)/.test(method)
        ? { kind: 'status', status: 429, retryAfter: 30 }
        : undefined;
    };
  }

  /** `meanwhile` runs while no bot does. Whatever was failing works again afterwards. */
  async upgrade(meanwhile = async () => {}) {
    const { rig } = this;
    await rig.stop();
    for (const service of [rig.slack, this.pager, this.hook]) service.chooseFault = undefined;
    this.asPosted = rig.slack.allMessages().map((message) => ({ ...message }));
    await meanwhile();
    rig.build = undefined;
    await rig.restart();
    await rig.pass(MINUTE / 2);
    await this.goOn(2);
  }

  /** The words of every message that is not among `earlier`, replies included. */
  postedSince(earlier = this.asPosted) {
    const isEarlier = ({ channel, ts }) => earlier.some((one) => one.channel === channel && one.ts === ts);
    return this.rig.slack
      .allMessages()
      .filter((message) => !isEarlier(message))
      .map(textOf);
  }

  /** The first top-level message whose words match, as it now stands. */
  post(pattern) {
    const found = this.rig.posts().find((message) => pattern.test(textOf(message)));
    if (!found) throw new Error(`No post matches ${pattern}:\n${this.rig.posts().map(textOf).join('\n\n')}`);
    return found;
  }

  /** The first card of a node. The releases word its heading differently. */
  card(asset, node = 'Flow') {
    return this.post(new RegExp(`^.* · ${node} on ${asset} |^.* · ${node}\\b.*\\nAsset: ${asset}\\n`));
  }

  /** The number of a node's latest episode. */
  async episode(asset, node = 'Flow') {
    const [{ id }] = await this.rig.query(
      `select max(e.id) as id from episodes e join nodes n on n.id = e.node_id
        where n.asset = '${asset}' and n.name = '${node}'`,
    );
    return id;
  }
}

/** Nobody is reminded unless `env` asks for it. */
export async function startRelease(release, env = {}) {
  const rig = await prepareRig({ isMigrated: false });
  const { pager, hook, mail, env: outside } = await startReceivers(rig.clock);
  rig.build = await loadBuild(release);
  await rig.start({ ...outside, AOS_CLEAR_AFTER: '1', AOS_REMIND_AFTER: '30d', ...env });
  const plant = new Plant(rig, pager, hook, mail);
  await plant.report(machine('Pump'), machine('Fan'));
  return plant;
}
