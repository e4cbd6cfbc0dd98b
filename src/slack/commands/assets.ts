import { nameClashes, relabelAssets } from '../../alarms/actions/register.js';
import { LONGEST_LABEL } from '../../insight/asset-file.js';
import { type AssetState, assetStates } from '../../insight/assets.js';
import { assetOf, shortAsset } from '../../insight/episode-words.js';
import { readHealth } from '../../insight/health.js';
import type { Inquiry } from '../../insight/node-state.js';
import { idsOf, unique } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { write } from '../../store/database.js';
import { openEpisodes } from '../../store/episodes.js';
import { logEvents } from '../../store/events.js';
import { assetRow, readRegister } from '../../store/register.js';
import { allSources } from '../../store/sources.js';
import { clip, listSome } from '../../text/clip.js';
import { type AssetLabels, matchNarrowly, squash } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import { assetLine, tallyOfAssets } from '../messages/assets.js';
import { fallbackText, footnote, header, paragraph, say } from '../messages/blocks.js';
import { dataWarning } from '../messages/health.js';
import type { Command } from './command.js';
import { unquote } from './command-text.js';
import { pageOf } from './pagination.js';
import { parseQuestionArgs } from './questions.js';

const ASSETS_A_PAGE = 25;

function matching<Asset extends AssetLabels & { asset: string }>(typed: string, all: Asset[]): Asset[] {
  const found = matchNarrowly(
    typed,
    all.map((own) => ({ ...own, name: '', own })),
  );
  return found.nodes.map(({ own }) => own);
}

function inArea(typed: string, all: AssetState[]): AssetState[] {
  const exact = all.filter(({ area }) => squash(area ?? '') === squash(typed));
  const found = exact.length > 0 ? exact : matching(typed, all);
  if (found.length > 0) return found;
  const areas = unique(all.flatMap(({ area }) => area ?? []));
  const hint =
    areas.length > 0
      ? `The areas are: ${listSome(areas, 20)}.`
      : 'No asset has an area yet: "aos-bot assets import" gives them.';
  throw new UserError(`No area or asset matches "${clip(typed, 60)}". ${hint}`);
}

/** An asset need not have any node, so the words are tried against the assets before they are read as a question. */
async function areaIn(inquiry: Inquiry, typed: string, all: AssetState[]): Promise<string> {
  if (['', '*'].includes(typed) || matching(typed, all).length > 0) return typed;
  const asked = await parseQuestionArgs(inquiry, typed).catch(() => undefined);
  return asked ? (asked.selection?.pattern ?? '') : typed;
}

export const assets: Command = {
  name: 'assets',
  aliases: ['asset', 'machines', 'overview'],
  usage: '[area]',
  summary: 'One line a machine, worst first',
  access: 'read',
  async run(context, args) {
    const health = await readHealth(context);
    const all = assetStates(context, health, await openEpisodes(context.db));
    const area = await areaIn(context, unquote(args), all);
    const listed = ['', '*'].includes(area) ? all : inArea(area, all);
    const { items, hasMore, label } = pageOf(context, listed, ASSETS_A_PAGE);
    const title = `${plural(listed.length, 'asset')}${area && ` · ${shortAsset(area)}`}${label}`;
    return {
      text: fallbackText(title),
      blocks: [
        header(title),
        footnote(tallyOfAssets(listed) || 'No results are stored yet: see /aos status.'),
        ...dataWarning(health, context),
        ...(items.length > 0 ? [paragraph(...items.map((one) => assetLine(one, context)))] : []),
      ],
      hasMore,
      data: {
        assets: items.map(
          ({ asset, assetName, area, user, state, open, nextCrossing, staleSince, silentNodes, stopped }) => {
            const labels = { asset, assetName: assetName ?? null, area: area ?? null, user };
            return {
              ...labels,
              state,
              open: idsOf(open),
              nextCrossing: nextCrossing?.id ?? null,
              staleSince,
              silentNodes,
              stopped: stopped !== undefined,
            };
          },
        ),
      },
    };
  },
};

export const name: Command = {
  name: 'name',
  aliases: ['rename'],
  usage: 'ASSET as NAME',
  summary: 'Call a machine what people call it. Its ID keeps working',
  access: 'change',
  run: (context, args) =>
    write(context.db, async (trx) => {
      const { now, user } = context;
      const words = args.replace(/,? (please|pls|thanks)[.!]?$/i, '');
      const [typed = '', wanted = ''] = (words.match(/^(.+?) as (.+)$/i) ?? words.match(/^(.+?) to (.+)$/i) ?? [])
        .slice(1)
        .map(unquote);
      if (wanted === '')
        throw new UserError('Give the asset and its name, as in: /aos name plant_533_motor_b as Motor B');
      if (/ (and|&) .+ (as|to) /i.test(wanted)) throw new UserError('Name one asset at a time. Nothing was changed.');
      if (wanted.length > LONGEST_LABEL) throw new UserError(`A name can have ${LONGEST_LABEL} characters at most.`);
      const sources = await allSources(trx);
      const [asset, ...others] = unique(matching(typed, sources).map((source) => source.asset));
      if (asset === undefined) throw new UserError(`No asset matches "${clip(typed, 60)}". /aos assets lists them.`);
      if (others.length > 0)
        throw new UserError(
          `That matches several assets, so give one ID: ${listSome([asset, ...others].map(shortAsset), 10)}.`,
        );
      const register = await readRegister(trx);
      const row = { ...assetRow(register, asset), name: wanted === asset ? null : wanted };
      const clash = nameClashes(
        [row],
        [...register.assets.values()],
        sources.map((source) => source.asset),
      ).get(asset);
      if (clash) throw new UserError(`Nothing was changed: ${clash}.`);
      const effects = await relabelAssets({ ...context, db: trx }, [row]);
      await logEvents(trx, { at: now, action: 'named', user, detail: `as ${wanted}` }, [
        { pattern: asset, fit: 'phrase' },
      ]);
      return say(
        `${shortAsset(asset)} is now called ${assetOf({ asset, assetName: wanted })}.`,
        'Its ID still works in every command, and stays in exports and the SQL views. Its shelves, priorities and subscriptions follow it.',
        ...effects.slice(0, 5).map((effect) => `⚠️ ${effect}`),
      );
    }),
};
