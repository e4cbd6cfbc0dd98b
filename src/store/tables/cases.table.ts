import type { ChatCall } from '../../cases/call.js';
import type { Case } from '../../cases/case.js';
import type { Flag } from './results.table.js';

export interface CaseRow extends Omit<Case, 'milestones'> {
  /** JSON. */
  milestones: string;
}

/**
 * What one message says about one case. The row is written just before posting, and deleted if the post is not made.
 */
export interface CallRow extends Pick<ChatCall, 'audience' | 'channel' | 'reason'> {
  id: number;
  case_id: number;
  message_id: number;
  /** The JSON of `[episode ID, round]` for each episode that the message shows. */
  rounds: string;
  /** The JSON of the list of people and groups that the message mentions. */
  mentions: string;
  is_escalated: Flag;
  /** 1 once Slack is known to have the message. */
  is_delivered: Flag;
  at: number;
}

export interface CaseTables {
  /** Every case, with its owner, finding and work order. */
  cases: CaseRow;
  /** Each time that a post interrupted a channel or a person about a case, and what it showed. */
  calls: CallRow;
}
