import type { Scene, Shelf } from './scene.js';
import type { Post } from './screen.js';

/**
 * Checks that a channel is told once when a shelf is planned, begins and ends, and that nothing is posted about what
 * the shelf covers: promise 6.
 */

const isAbout = ({ asset, text }: Post, shelf: Shelf): boolean =>
  shelf.asset === asset && text.includes('(one rule)') === (shelf.rule !== undefined);

export class ShelfCheck {
  readonly #announced = new Map<Shelf, string[]>();

  constructor(private readonly scene: Scene) {}

  check(): void {
    const { scene } = this;
    for (const post of scene.view.posts) {
      if (post.kind === 'shelf') this.#checkAnnouncement(post);
      if (!['news', 'reminder', 'follow-up'].includes(post.kind)) continue;
      const episodes = post.numbers.flatMap((number) => scene.view.episodes.get(number) ?? []);
      if (
        episodes.length > 0 &&
        episodes.every(({ asset, rule }) => scene.isShelved(asset, rule)) &&
        !scene.isAfterOutage
      )
        scene.report(6, 'posted under a shelf', post.text.split('\n')[0] ?? '');
    }
  }

  #checkAnnouncement(post: Post): void {
    const { scene } = this;
    const key = `${post.channel} ${[...post.text][0]}`;
    const shelf = scene.shelves.find((one) => isAbout(post, one) && !this.#announced.get(one)?.includes(key));
    if (shelf) this.#announced.set(shelf, [...(this.#announced.get(shelf) ?? []), key]);
    // A post that a broken channel refuses goes to the main channel, which may already have had the same announcement.
    else if (scene.refusedSince > scene.now)
      scene.report(8, 'a shelf announced without a cause', post.text.split('\n')[0] ?? '');
  }
}
