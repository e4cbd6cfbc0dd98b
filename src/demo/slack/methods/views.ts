import { SECOND } from '../../../runtime/clock.js';
import { asObject, asText, type JsonObject, objectsIn } from '../../json.js';
import { viewProblems } from '../limits.js';
import { Refusal } from '../refusal.js';
import type { Args, View } from '../types.js';
import { wireView } from '../wire-format.js';
import type { Workspace } from '../workspace.js';
import type { Methods } from './method.js';

const TRIGGER_LIFETIME_MS = 3 * SECOND;

function admitView(workspace: Workspace, method: string, args: Args, type: View['type']): View {
  const view = asObject(args.view);
  workspace.admit(method, viewProblems(view, type), view.blocks);
  return {
    callback_id: '',
    private_metadata: '',
    ...view,
    id: workspace.newId('V'),
    type,
    blocks: objectsIn(view.blocks),
  };
}

function show(workspace: Workspace, views: Map<string, View>, user: string, view: View): JsonObject {
  views.set(user, view);
  workspace.changed();
  return { view: wireView(view) };
}

export const viewMethods: Methods = {
  'views.open': {
    perMinute: 100,
    run(workspace, args) {
      const trigger = workspace.triggers.get(asText(args.trigger_id));
      if (!trigger) throw new Refusal('invalid_trigger_id');
      if (trigger.used) throw new Refusal('exchanged_trigger_id');
      if (workspace.clock.now() - trigger.issuedAt > TRIGGER_LIFETIME_MS) throw new Refusal('expired_trigger_id');
      const view = admitView(workspace, 'views.open', args, 'modal');
      trigger.used = true;
      return show(workspace, workspace.modals, trigger.user, view);
    },
  },
  'views.publish': {
    perMinute: 100,
    run(workspace, args) {
      if (!args.user_id) throw new Refusal('invalid_arguments');
      return show(
        workspace,
        workspace.homes,
        asText(args.user_id),
        admitView(workspace, 'views.publish', args, 'home'),
      );
    },
  },
};
