import { WebAPIPlatformError, WebAPIRateLimitedError } from '@slack/web-api';
import type { Refusal } from '../delivery/destination.js';
import { SECOND } from '../runtime/clock.js';
import { errorText } from '../runtime/errors.js';
import { clip } from '../text/clip.js';

/** How long to wait when Slack asks for a pause but does not say how long. */
const UNSTATED_WAIT_MS = 2 * SECOND;
const REINSTALL = 'Reinstall the app, and update SLACK_BOT_TOKEN.';

const INVITE = 'Type /invite @aos-bot there.';
const ASK_AN_ADMIN = 'Ask a Slack admin.';

/**
 * Slack's error codes, each with its kind of refusal and advice. They come from the documented errors of the methods
 * that the bot calls. The first match wins.
 */
const CODES: [Refusal['kind'], RegExp, string][] = [
  ['later', /^(ratelimited|rate_limited|service_unavailable|message_limit_exceeded)$/, 'Slack is asking for a pause.'],
  [
    'later',
    /^(org_login_required|team_added_to_org|external_channel_migrating)$/,
    'Slack is moving the workspace or the channel, and will answer when that is done.',
  ],
  [
    'unclear',
    /^(internal_error|fatal_error|request_timeout|update_failed|file_update_failed)$/,
    'Slack had an error of its own.',
  ],
  [
    'payload',
    /^(invalid_blocks\w*|block_mismatch|msg_blocks_too_long|msg_too_long|invalid_arguments|no_text|view_too_large)$/,
    'Slack refused the layout.',
  ],
  [
    'gone',
    /^(message_not_found|cant_update_message|cant_delete_message|edit_window_closed|thread_not_found|cannot_reply_to_message|invalid_thread_ts|restricted_action_thread_locked|restricted_action_non_threadable_channel)$/,
    'The message is gone, or locked.',
  ],
  ['channel', /^not_in_channel$/, `The bot is not a member of the channel. ${INVITE}`],
  [
    'channel',
    /^(channel_not_found|invalid_channel|team_not_found)$/,
    `The channel does not exist, or it is private and the bot is not a member. ${INVITE}`,
  ],
  ['channel', /^is_archived$/, 'The channel is archived. Unarchive it, or use another.'],
  ['channel', /^is_inactive$/, 'The channel is archived, frozen or deleted. Unarchive it, or use another.'],
  [
    'channel',
    /^(restricted_action\w*|ekm_access_denied|access_denied|no_permission|posting_to_\w*channel_denied|team_access_not_granted|slack_connect_\w+)$/,
    `The workspace's rules do not let the bot post there. ${ASK_AN_ADMIN}`,
  ],
  ['setup', /^missing_scope$/, 'The Slack app lacks a scope. Update it from manifest.yml, and reinstall it.'],
  [
    'setup',
    /^(invalid_auth|not_authed|token_revoked|token_expired|account_inactive|not_allowed_token_type)$/,
    `Slack refused the token. ${REINSTALL}`,
  ],
  [
    'setup',
    /^(accesslimited|enterprise_is_restricted|two_factor_setup_required)$/,
    `The organisation's rules refuse this app, or this machine's address. ${ASK_AN_ADMIN}`,
  ],
  ['setup', /^(deprecated_endpoint|method_deprecated)$/, 'Slack has retired this method. Upgrade aos-bot.'],
  [
    'setup',
    /^(file_uploads?_\w+|storage_limit_reached|blocked_file_type)$/,
    `The workspace does not take this file. ${ASK_AN_ADMIN}`,
  ],
  ['setup', /^not_enabled$/, "The app's Home tab is off. Update the app from manifest.yml."],
  [
    'setup',
    /^(no_such_subteam|plan_upgrade_required|paid_teams_only)$/,
    'Slack has no such user group. Check AOS_OPERATORS.',
  ],
];

export function refusalFor(code: string, waitMs: number = 0): Refusal {
  const [kind, , advice] = CODES.find(([, codes]) => codes.test(code)) ?? [
    'unknown',
    undefined,
    'Slack refused the request.',
  ];
  return { kind, code, advice: `${advice} (${code})`, waitMs: kind === 'later' ? waitMs || UNSTATED_WAIT_MS : 0 };
}

export function refusalOf(error: unknown): Refusal {
  if (error instanceof WebAPIRateLimitedError) return refusalFor('ratelimited', error.retryAfter * SECOND);
  // The SDK has no error class for a 429 that lacks Retry-After.
  if (errorText(error).startsWith('Retry header did not contain')) return refusalFor('ratelimited');
  // The SDK reports a body that is not JSON as if the whole of it were an error code.
  if (error instanceof WebAPIPlatformError && /^[a-z_]{1,80}$/.test(error.data.error ?? '')) {
    return refusalFor(error.data.error, (error.data.response_metadata?.retryAfter ?? 0) * SECOND);
  }
  const cause = error instanceof WebAPIPlatformError ? 'its reply was not JSON' : clip(errorText(error), 200);
  return { kind: 'unclear', code: 'no_answer', advice: `Slack gave no clear answer: ${cause}.`, waitMs: 0 };
}
