import { nodesUnder, type Shelf, touchesNode } from '../../episodes/shelving.js';
import { joinedTooLong, LONGEST_TURN_MS, type Repeat } from '../../episodes/turns.js';
import { shortName } from '../../insight/episode-words.js';
import { repeatWords } from '../../insight/repeat-words.js';
import { HOUR } from '../../runtime/clock.js';
import { idsOf, unique } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import type { Db } from '../../store/database.js';
import { allNodes } from '../../store/nodes.js';
import { unendedShelves } from '../../store/shelves.js';
import { listSome } from '../../text/clip.js';

/** Limits repeating shelves together: if their turns touch, they hide an alert just as one long turn would. */

type Repeating = Shelf & { repeats: Repeat };

const MOST_NAMED = 5;

function refusal(others: Repeating[]): UserError {
  const named = others.map(
    ({ pattern, repeats }) =>
      `the shelf on ${pattern === '*' ? 'the whole plant' : shortName(pattern)} (${repeatWords(repeats)})`,
  );
  return new UserError(
    `Together with ${listSome(named, MOST_NAMED)}, that would hide alerts for more than ${LONGEST_TURN_MS / HOUR} hours on end, so nothing was changed. Leave a gap between their hours, or end the other first: /aos shelved has a button for that.`,
  );
}

/**
 * Throws if a repeating shelf, joined with others, would hide any rule for longer than `LONGEST_TURN_MS`. `id` is the
 * shelf that it replaces, if any.
 */
export async function requireGaps(trx: Db, shelf: Omit<Shelf, 'id'>, id: number | undefined): Promise<void> {
  if (!shelf.repeats) return;
  const others = (await unendedShelves(trx)).filter((one): one is Repeating => !!one.repeats && one.id !== id);
  if (others.length === 0) return;
  // A copy with ID 0 stands for nodes that appear on the same machine later.
  const nodes = (await allNodes(trx)).flatMap((node) => [node, { ...node, id: 0 }]);
  const together = new Map<string, Repeating[]>();
  for (const node of nodesUnder(shelf, nodes)) {
    const over = others.filter((other) => touchesNode(other, node));
    for (const rule of shelf.rule_key === null ? unique(over.map(({ rule_key }) => rule_key)) : [shelf.rule_key]) {
      const own = over.filter(({ rule_key }) => rule_key === null || rule_key === rule);
      together.set(idsOf(own).join(), own);
    }
  }
  for (const some of together.values()) {
    const joined = joinedTooLong(shelf.repeats, some);
    if (joined.length > 0) throw refusal(joined);
  }
}
