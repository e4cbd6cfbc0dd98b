import type { Incident } from '../../src/demo/outside/pagerduty.js';
import { MINUTE } from './plant.js';
import type { Scene } from './scene.js';
import type { Card } from './screen.js';
import type { Stage } from './stage.js';

/** That no page is lost, needless or left open, and that email and the webhook keep up with Slack. */

const PAGE_AFTER = 10 * MINUTE;

const episodeOn = ({ payload }: Incident): number | undefined =>
  Number(String(payload.summary).match(/\(episode (\d+)\)$/)?.[1]) || undefined;
const isStanding = ({ isActive, isShelved }: Card): boolean => isActive && !isShelved;

export class PageCheck {
  /** By episode: since when it has wanted someone, as far as Slack shows. */
  readonly #waitingSince = new Map<number, number>();
  /** When it was last raised afresh, which starts its ten minutes again. */
  readonly #raisedAt = new Map<number, number>();
  #incidentsSeen = 0;

  constructor(
    private readonly scene: Scene,
    private readonly stage: Stage,
  ) {}

  check(): void {
    const { scene, stage } = this;
    const { incidents, accepted } = stage.pager;
    const cards = [...scene.view.cards.values()].filter((card) => !scene.isFrozen(card));
    for (const incident of incidents.slice(this.#incidentsSeen)) this.#checkCause(incident);
    this.#incidentsSeen = incidents.length;
    for (const card of cards) this.#checkPaged(card);
    if (!scene.isWorking) return;
    for (const incident of incidents.filter(({ status }) => status !== 'resolved')) this.#checkOpen(incident);
    if (stage.mails.length !== accepted.length)
      scene.report(1, 'email and the pager disagree', `${stage.mails.length} and ${accepted.length}`);
    const episodes = stage.hook.calls.flatMap(
      ({ body }) => (body.data as { episode?: { id: number; active: boolean } }).episode ?? [],
    );
    const told = new Map(episodes.map(({ id, active }) => [id, active]));
    const untold = cards.find(({ number, isActive }) => told.get(number) !== isActive);
    if (untold) scene.report(1, 'the webhook is behind', `episode ${untold.number}`);
  }

  #checkCause(incident: Incident): void {
    const { scene } = this;
    const card = scene.view.cards.get(episodeOn(incident) ?? 0);
    if (!card || scene.isFrozen(card)) return;
    const isDue = scene.now - (this.#waitingSince.get(card.number) ?? scene.now) >= PAGE_AFTER - MINUTE;
    if (!isDue || scene.priorityOf(card.asset) !== 'high')
      scene.report(8, 'a page without a cause', `episode ${card.number}`);
  }

  #checkPaged(card: Card): void {
    const { scene, stage } = this;
    const { number } = card;
    const isRaised = scene.view.posts.some(
      (post) =>
        post.isLoud &&
        (post.card === number ? !post.text.startsWith('⏰') : post.card === undefined && scene.isGathering),
    );
    if (isRaised || !scene.before.cards.get(number)?.isActive) this.#raisedAt.set(number, scene.now);
    if (card.isAcknowledged) {
      this.#waitingSince.delete(number);
      return;
    }
    const since = this.#waitingSince.get(number) ?? scene.now;
    this.#waitingSince.set(number, since);
    if (
      !isStanding(card) ||
      !scene.isWorking ||
      scene.priorityOf(card.asset) !== 'high' ||
      scene.isNearShelf(card.asset)
    )
      return;
    const isLate = scene.workingSince(Math.max(since, this.#raisedAt.get(number) ?? 0) + PAGE_AFTER) > scene.plant.step;
    const isPaged = stage.pager.incidents.some(
      (one) => one.status === 'triggered' && (episodeOn(one) ?? number) === number,
    );
    if (isLate && !isPaged) scene.report(1, 'a page was lost', `episode ${number}`);
  }

  #checkOpen(incident: Incident): void {
    const { scene } = this;
    const number = episodeOn(incident);
    const own = [...scene.view.cards.values()].filter((card) => card.number === (number ?? card.number));
    if (own.some((card) => scene.isFrozen(card))) return;
    const standing = own.filter(isStanding);
    if (standing.length === 0) scene.report(2, 'a page left open', String(incident.payload.summary));
    else if (incident.status === 'triggered' && standing.every(({ isAcknowledged }) => isAcknowledged))
      scene.report(8, 'still paging what is acknowledged', String(incident.payload.summary));
  }
}
