import { asText } from '../../json.js';
import { BOT_ID, BOT_USER_ID, TEAM_ID } from '../identity.js';
import { Refusal } from '../refusal.js';
import type { Methods } from './method.js';

export const accountMethods: Methods = {
  'auth.test': {
    run: ({ origin, enterpriseId }) => ({
      url: `${origin}/`,
      enterprise_id: enterpriseId,
      team: 'Simulated plant',
      team_id: TEAM_ID,
      user: 'aos-bot',
      user_id: BOT_USER_ID,
      bot_id: BOT_ID,
      is_enterprise_install: false,
    }),
  },
  'apps.connections.open': {
    run: ({ origin }) => ({ url: `${origin.replace('http', 'ws')}/link` }),
  },
  'users.info': {
    scope: 'users:read',
    perMinute: 100,
    run(workspace, args) {
      const id = asText(args.user);
      const { displayName = '', team = TEAM_ID, guest, ...known } = workspace.users.get(id) ?? {};
      const enterprise_id = known.enterpriseId ?? (team === TEAM_ID ? workspace.enterpriseId : undefined);
      const user = {
        id,
        team_id: team,
        name: id.toLowerCase(),
        profile: { display_name: displayName },
        is_restricted: guest !== undefined,
        is_ultra_restricted: guest === 'single-channel',
        enterprise_user: enterprise_id && { id, enterprise_id, teams: [team] },
      };
      return { user };
    },
  },
  'usergroups.list': {
    scope: 'usergroups:read',
    perMinute: 20,
    run: ({ userGroups }) => ({ usergroups: [...userGroups.keys()].map((id) => ({ id, handle: id.toLowerCase() })) }),
  },
  'usergroups.users.list': {
    scope: 'usergroups:read',
    run(workspace, args) {
      const users = workspace.userGroups.get(asText(args.usergroup));
      if (!users) throw new Refusal('no_such_subteam');
      return { users };
    },
  },
};
