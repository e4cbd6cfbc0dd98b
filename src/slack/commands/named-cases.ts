import type { Case, CaseEpisodes } from '../../cases/case.js';
import type { NamedEpisode } from '../../episodes/episode.js';
import { assetOf } from '../../insight/episode-words.js';
import type { Inquiry } from '../../insight/node-state.js';
import { leadOf, readEpisode } from '../../insight/with-node-status.js';
import { byId, groupBy, idsOf, unique } from '../../runtime/collections.js';
import { casesById, lastCasesOn, openCasesOn } from '../../store/cases.js';
import { episodesOfCases } from '../../store/episodes.js';
import type { Node } from '../../store/tables/results.table.js';
import { clip } from '../../text/clip.js';
import { squash } from '../../text/names.js';
import type { ParsedChange } from '../grammar/change.js';
import { Doubt } from '../grammar/doubt.js';
import { quoted } from '../grammar/sentence.js';
import type { Target } from '../grammar/targets.js';

/** A command names a case by one of its episodes' numbers, or by its machine. */

export interface NamedCase {
  /** The episodes whose numbers were typed; or all the episodes of the machine's case, with the worst first. */
  episodes: CaseEpisodes;
  /** How an answer refers to the case, such as "episode 3" or "the case on Pump B". */
  label: string;
}

type CaseWords = Pick<ParsedChange<Record<string, never>>, 'sentence' | 'targets' | 'text'>;

const MOST_OPTIONS = 5;

export const isCaseOnNodes = (theCase: Pick<Case, 'user_id' | 'asset' | 'node_id'>, nodes: Node[]): boolean =>
  nodes.some(
    ({ id, user_id, asset }) =>
      theCase.user_id === user_id && theCase.asset === asset && (theCase.node_id ?? id) === id,
  );

/** The open cases on some nodes. If there are none and `orLast` is set, each machine's last case. */
export async function casesOn({ db }: Inquiry, nodes: Node[], orLast: boolean): Promise<Case[]> {
  const assets = unique(nodes.map(({ asset }) => asset));
  const open = (await openCasesOn(db, assets)).filter((one) => isCaseOnNodes(one, nodes));
  if (open.length > 0 || !orLast) return open;
  const last = (await lastCasesOn(db, assets)).filter((one) => isCaseOnNodes(one, nodes));
  return [...(await casesById(db, idsOf(last))).values()];
}

async function caseCalled(
  inquiry: Inquiry,
  { sentence }: CaseWords,
  target: Target,
  orLast: boolean,
): Promise<NamedCase> {
  const cases = await casesOn(inquiry, target.nodes, orLast);
  const name = target.pattern === '*' ? 'The plant' : clip(target.pattern, 60);
  if (cases.length === 0)
    throw new Doubt(
      `${name} has no open case, so nothing was changed. For an earlier one, give an episode's number: /aos alerts ${target.pattern} lists them.`,
    );
  const named = await Promise.all(
    cases.slice(0, MOST_OPTIONS).map(async ({ id, node_id }) => {
      const episodes = await episodesOfCases(inquiry.db, [id]);
      const lead = await leadOf(inquiry, episodes);
      const machine = node_id === null ? assetOf(lead) : lead.name;
      const others = episodes.filter((one) => one.id !== lead.id);
      const spelled = quoted(node_id === null ? machine : `${assetOf(lead)} ${machine}`);
      return { machine, spelled, episodes: [lead, ...others] as CaseEpisodes };
    }),
  );
  if (named[0] && cases.length === 1) return { episodes: named[0].episodes, label: `the case on ${named[0].machine}` };
  const isShared = unique(named.map(({ spelled }) => spelled)).length < named.length;
  throw new Doubt(
    `${name} has ${cases.length} open cases, so nothing was changed. Choose one, or give an episode's number.`,
    named.map(({ machine, spelled, episodes: [{ id }] }) => ({
      label: `${machine} (episode ${id})`,
      args: sentence.replaced(target.from, target.to, isShared ? `episode ${id}` : spelled),
    })),
  );
}

/** The cases that the targets name, each once. With `orLast`, a machine with no open case stands for its last one. */
export async function casesNamed(
  inquiry: Inquiry,
  read: CaseWords,
  example: string,
  orLast: boolean = false,
): Promise<[NamedCase, ...NamedCase[]]> {
  if (read.targets.length === 0)
    throw new Doubt(`Give an episode's number, as its card shows it, or a machine's name, as in: ${example}`);
  const named: NamedCase[] = [];
  for (const target of read.targets) {
    const episode = target.episode && (await readEpisode(inquiry, target.episode));
    named.push(
      episode
        ? { episodes: [episode], label: `episode ${episode.id}` }
        : await caseCalled(inquiry, read, target, orLast),
    );
  }
  const merged = [...groupBy(named, ({ episodes: [{ id, case_id }] }) => case_id ?? -id).values()].map((own) => ({
    episodes: [...byId(own.flatMap(({ episodes }) => episodes)).values()] as CaseEpisodes,
    label: unique(own.map(({ label }) => label)).join(' and '),
  }));
  return merged as [NamedCase, ...NamedCase[]];
}

/**
 * The free text, starting right after the machine's name. A case belongs to the whole machine, so in "Pump B vibration
 * is up" the word "vibration" is kept in the text.
 */
export function textAfterMachine({ sentence, targets: [first], text }: CaseWords, cases: NamedCase[]): string {
  if (!first?.nodeWords || first.place === undefined || cases.length > 1) return text;
  const end = first.from + first.place.split(' ').length;
  const isTyped = !sentence.isQuoted(first.from) && squash(sentence.typed(first.from, end)) === squash(first.place);
  return isTyped ? sentence.rest(end) : text;
}

/** The episodes in `episodes` that a target covers. */
export function episodesCoveredBy(target: Target, episodes: NamedEpisode[]): NamedEpisode[] {
  const ids = new Set(idsOf(target.nodes));
  return episodes.filter(({ id, node_id }) => (target.episode ? id === target.episode.id : ids.has(node_id)));
}
