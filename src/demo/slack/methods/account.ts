import { asText } from '../../json.js';
import { BOT_ID, BOT_USER_ID, TEAM_ID } from '../identity.js';
import { Refusal } from '../refusal.js';
import type { Methods } from './method.js';

export const accountMethods: Methods = {
  'auth.test': {
    run: ({ origin }) => ({
      url: `${origin}/`,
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
  'usergroups.users.list': {
    scope: 'usergroups:read',
    run(workspace, args) {
      const users = workspace.userGroups.get(asText(args.usergroup));
      if (!users) throw new Refusal('no_such_subteam');
      return { users };
    },
  },
};
