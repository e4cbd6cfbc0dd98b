import type { KnownBlock } from '@slack/types';
import { assetStates } from '../insight/assets.js';
import { readHealth } from '../insight/health.js';
import { readCases } from '../insight/with-node-status.js';
import { casesOf } from '../store/cases.js';
import { openEpisodes } from '../store/episodes.js';
import { unendedShelves } from '../store/shelves.js';
import type { Visitor } from './access.js';
import { apology, type HandlerContext, inquiryAt } from './context.js';
import { CASES_SHOWN, casesForHome, homeView } from './messages/home.js';
import { refusalOf } from './refusals.js';

async function homeBlocks(context: HandlerContext, visitor: Visitor, banner: KnownBlock[]): Promise<KnownBlock[]> {
  try {
    await context.access.requireMember(visitor);
    context.access.requireAllowedPlace(visitor);
    const inquiry = inquiryAt(context);
    const health = await readHealth(inquiry);
    const assets = assetStates(inquiry, health, await openEpisodes(context.db));
    const open = await readCases(inquiry, casesForHome(assets), CASES_SHOWN);
    const cases = await casesOf(context.db, open.slice(0, CASES_SHOWN).flat());
    const content = { assets, open, cases, health, banner, shelves: await unendedShelves(context.db) };
    return homeView(content, inquiry).blocks as KnownBlock[];
  } catch (error) {
    return apology(context, error).blocks;
  }
}

export async function publishHome(context: HandlerContext, visitor: Visitor, banner: KnownBlock[] = []): Promise<void> {
  const blocks = await homeBlocks(context, visitor, banner);
  await context.workspace.client.views
    .publish({ user_id: visitor.user, view: { type: 'home', blocks } })
    .catch((error: unknown) => context.logger.warn(`Home could not be shown. ${refusalOf(error).advice}`));
}
