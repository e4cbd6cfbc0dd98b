import type { KnownBlock } from '@slack/types';
import { readHealth } from '../insight/health.js';
import { openEpisodes } from '../store/episodes.js';
import { standingShelves } from '../store/shelves.js';
import type { Visitor } from './access.js';
import { apology, type Desk, inquiryAt } from './desk.js';
import { homeView } from './messages/home.js';
import { refusalOf } from './refusals.js';

async function homeBlocks(desk: Desk, visitor: Visitor, banner: KnownBlock[]): Promise<KnownBlock[]> {
  try {
    desk.access.requireMember(visitor);
    desk.access.requireAllowedPlace(visitor);
    const inquiry = inquiryAt(desk);
    const content = {
      open: await openEpisodes(desk.db),
      shelves: await standingShelves(desk.db),
      health: await readHealth(inquiry),
      banner,
    };
    return homeView(content, inquiry).blocks as KnownBlock[];
  } catch (error) {
    return apology(desk, error).blocks;
  }
}

export async function publishHome(desk: Desk, visitor: Visitor, banner: KnownBlock[] = []): Promise<void> {
  const blocks = await homeBlocks(desk, visitor, banner);
  await desk.workspace.client.views
    .publish({ user_id: visitor.user, view: { type: 'home', blocks } })
    .catch((error: unknown) => desk.logger.warn(`Home could not be shown. ${refusalOf(error).advice}`));
}
