import { DAY, HOUR, happeningsOf, MINUTE, NODES, type NodeName, type Source } from './plant.js';
import type { Scene } from './scene.js';
import type { Post } from './screen.js';

/** Checks that the watchdog posts one notice for missing data or a fault, and none otherwise: promises 6, 7 and 8. */

interface Trouble {
  /** Identifies the trouble for as long as it lasts. */
  key: string;
  /** What a notice about it would say. */
  words: RegExp;
  asset?: string;
  /** Whether a notice is required by now. Before that, one is allowed. */
  isOverdue: boolean;
}

const naming = (asset: string): string => `${asset}(?![\\w-])`;
const quietFor = (pace: number, paces: number): number => Math.max(paces * pace, (paces * 2 * MINUTE) / 5);

/** When the source last gave the node a value, and for how many milliseconds it has gone on evaluating without one. */
function missedBy(scene: Scene, source: Source, node: NodeName): { since: number; ms: number } | undefined {
  const served = scene.record.of(source).map(({ evaluation }) => evaluation);
  const since = served.findLast(({ medians }) => medians.get(node) != null)?.at;
  return since === undefined ? undefined : { since, ms: (served.at(-1)?.at ?? 0) - since };
}

function* silentSources(scene: Scene): Generator<Trouble> {
  const { plant, record, now } = scene;
  for (const source of plant.sources) {
    const [served, { asset, model, pace }] = [record.of(source), source];
    const newest = served.at(-1);
    if (!newest) continue;
    const isPaceKnown = served.length > 5;
    // At a first start, a source that runs most of a day behind cannot be told from one that has stopped.
    const isFarBehind = newest.firstAt === 0 && (source.lag ?? 0) - (source.clock ?? 0) + pace > 14 * HOUR;
    const heardAt = newest.firstAt === 0 ? newest.evaluation.publishedAt : newest.firstAt;
    if (now - heardAt <= (served.length > 1 ? quietFor(pace, 4) : 55 * MINUTE) && !isFarBehind) continue;
    const isOverdue = scene.workingSince(newest.firstAt + quietFor(pace, 7)) > plant.step;
    yield {
      key: `${asset} ${model} after ${newest.evaluation.at}`,
      words: new RegExp(`^${naming(asset)} \\(${model}\\): no results`, 'm'),
      asset,
      isOverdue: isOverdue && isPaceKnown && !scene.isDismissed(source),
    };
  }
}

function* deadSensors(scene: Scene, silent: Trouble[]): Generator<Trouble> {
  for (const asset of new Set(scene.plant.sources.map((source) => source.asset))) {
    const sources = scene.plant.sources.filter((source) => source.asset === asset);
    for (const node of NODES) {
      const missed = sources.flatMap((source) => {
        const found = missedBy(scene, source, node);
        return found ? [{ ...found, pace: source.pace, isKnown: scene.record.of(source).length > 5 }] : [];
      });
      if (!missed.some(({ ms, pace }) => ms > quietFor(pace, 4))) continue;
      const isCertain = missed.every(({ ms, pace, isKnown }) => isKnown && ms > quietFor(pace, 7) + scene.plant.step);
      yield {
        key: `${asset} ${node} after ${missed.map(({ since }) => since)}`,
        words: new RegExp(`^${node} · ${naming(asset)}: no value`, 'm'),
        asset,
        isOverdue:
          isCertain && !silent.some((one) => one.asset === asset) && !scene.dismissed.has(`${node} · ${asset}`),
      };
    }
  }
}

function* faults(scene: Scene, botClock: number): Generator<Trouble> {
  const { plant, now } = scene;
  const hasLasted = (kind: 'API down' | 'disk full', syncs: number): boolean =>
    Array.from({ length: syncs }, (_, back) => now - back * plant.step).every(
      (time) =>
        scene.isHappening(kind, time) &&
        !(['API down', 'disk full', 'bot down'] as const).some(
          (other) => other !== kind && scene.isHappening(other, time),
        ),
    );
  for (const [kind, words, syncs] of [
    ['API down', /keep failing/, 4],
    ['disk full', /cannot (store|write)/i, 2],
  ] as const) {
    const one = happeningsOf(plant, kind).find(({ at, until }) => at <= now && now <= until);
    if (one) yield { key: `${kind} ${one.at}`, words, isOverdue: hasLasted(kind, syncs) };
  }
  for (const { at, until } of happeningsOf(plant, 'unservable minute')) {
    // A minute may go unnoticed until something asks for it, which the daily sweep does at the latest.
    const isOverdue = now < until && scene.workingSince(at) > DAY + 3 * plant.step;
    if (at <= now) yield { key: `minute ${at}`, words: /could not be read/, isOverdue };
  }
  if (botClock !== 0) yield { key: `clock ${botClock}`, words: /clock/, isOverdue: scene.isWorking };
  for (const { at, until } of happeningsOf(plant, 'pager down')) {
    // The bot sees the pager fail only when it has something to send, and sees it recover only at the next retry.
    if (at > now || scene.workingSince(until + 10 * MINUTE) > plant.step) continue;
    yield { key: `pager ${at}`, words: /PagerDuty is failing/, isOverdue: false };
    yield { key: `pager's API ${at}`, words: /PagerDuty's acknowledgements is failing/, isOverdue: false };
  }
  if (scene.refusedSince <= now) yield { key: 'channel', words: /cannot post/, isOverdue: false };
}

export class NoticeCheck {
  readonly #told = new Set<string>();
  /** The keys of troubles that returned without a new notice, and that the bot has since said have lasted. */
  readonly #stayed = new Set<string>();
  /** For each pattern of a missing-data notice, the last look at which such a notice was showing. */
  readonly #shownAt = new Map<string, number>();
  #warnings = 0;
  #recoveries = 0;

  constructor(private readonly scene: Scene) {}

  check(botClock: number): void {
    const { scene } = this;
    const silent = [...silentSources(scene)];
    const troubles = [...silent, ...deadSensors(scene, silent), ...faults(scene, botClock)];
    for (const key of this.#told) if (!troubles.some((one) => one.key === key)) this.#told.delete(key);
    for (const post of scene.view.posts) {
      if (post.kind === 'notice') this.#checkNotice(post, troubles);
      if (post.kind === 'rerouting' && scene.subscriptions.size === 0)
        scene.report(8, 'a rerouting without a subscription', post.text);
      const isRecovery = post.kind === 'quiet reply' && /^✅ (Recovered|Syncs|The clock)/u.test(post.text);
      if (isRecovery && ++this.#recoveries > this.#warnings && !scene.isAfterOutage)
        scene.report(8, 'a recovery from nothing', post.text);
    }
    for (const { key, words, asset, isOverdue } of troubles) {
      const isShown = scene.view.warnings.some((text) => words.test(text));
      if (isShown) this.#warnings++;
      if (isShown && asset) this.#shownAt.set(words.source, scene.now);
      if (isShown || !isOverdue || (asset && (scene.isNearShelf(asset) || !scene.isWorking))) continue;
      scene.report(7, asset ? 'no notice of missing data' : 'no notice of a fault', key);
    }
  }

  #checkNotice({ text, message }: Post, troubles: Trouble[]): void {
    const { scene } = this;
    const detail = text.replaceAll('\n', ' | ');
    // Trouble that came and went while Slack was down is posted afterwards, as it then stands.
    if (text.startsWith('✅') && scene.isAfterOutage && !message.threadTs) return;
    const hasStayed = text.includes('coming and going, and has now lasted');
    const notice = scene.view.messages.find((one) => hasStayed && one.message.ts === message.threadTs)?.text ?? text;
    const told = hasStayed ? this.#stayed : this.#told;
    const causes = troubles.filter(({ key, words }) => !told.has(key) && words.test(notice));
    if (causes.length === 0) scene.report(8, 'a notice without a cause', detail);
    if (causes.some(({ asset }) => asset && scene.isShelved(asset)) && !scene.isAfterOutage)
      scene.report(6, 'a notice under a shelf', detail);
    const isQuickReturn = ({ words }: Trouble): boolean =>
      scene.now - (this.#shownAt.get(words.source) ?? -Infinity) < HOUR;
    if (!hasStayed && causes.length > 0 && causes.every(isQuickReturn))
      scene.report(8, 'a second notice for trouble that comes and goes', detail);
    for (const { key } of causes) told.add(key);
  }
}
