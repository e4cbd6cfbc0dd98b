import { DAY } from '../plant.js';
import type { Case } from './case.js';
import { REMIND_AFTER, STEP } from './plant.js';
import type { Post } from './posts.js';
import type { Scene } from './scene.js';

/** Checks who is mentioned about a case that no shelf covers, and when. */

/**
 * Checks the mentions on a card, news or a reminder. News mentions an `escalate` subscription's person only if the case
 * was already unanswered.
 */
export function checkMentions(scene: Scene, { kind, mentions, text }: Post, theCase: Case): void {
  const holder = scene.shift?.user;
  const mustCall = scene.plant.calls === 'notify' || kind === 'reminder';
  const mayCall = mustCall || theCase.told.some(({ at, isAcknowledged }) => !isAcknowledged && at < scene.now);
  theCase.lastWordAt = scene.now;
  if (mentions.some((user) => user !== holder))
    scene.report(8, 'someone is called who is not on shift', `${mentions.join()}: ${text}`);
  else if (mentions.length > 0) {
    if (!mayCall && kind === 'card') scene.report(8, 'the shift is called too soon', text);
    theCase.hasCalledShift = true;
    scene.count('calls to the shift');
  } else if (holder && mustCall) scene.report(6, 'whoever is on shift is not called', `${holder}: ${text}`);
}

export function checkReminders(scene: Scene, machine: string, theCase: Case): void {
  const reminder = theCase.unanswered.length > 0 ? scene.take(machine, 'reminder') : undefined;
  if (reminder) checkMentions(scene, reminder, theCase);
  // A far-off forecast is reminded of only after weeks.
  const alerts = theCase.unanswered.filter(({ spell }) => spell.rule !== 'falling');
  if (alerts.length > 0 && scene.now - theCase.lastWordAt > DAY + STEP)
    scene.report(6, 'an unanswered alert is not reminded of', machine);
  const isOverdue = alerts.some(({ at }) => scene.now - Math.max(at, scene.shift?.takenAt ?? 0) > REMIND_AFTER + STEP);
  if (scene.plant.calls === 'escalate' && scene.shift && isOverdue && !theCase.hasCalledShift)
    scene.report(6, 'an unanswered alert is not escalated to the shift', machine);
}

export function checkFollowUps(scene: Scene, machine: string, theCase: Case): void {
  const { checkBack, active, unanswered } = theCase;
  if (checkBack && !checkBack.isMade) {
    if (scene.take(machine, 'follow-up')) scene.report(8, 'a follow-up comes before the check-back', machine);
    if (scene.now < checkBack.at) return;
    const post = scene.require(machine, 'check-back');
    if (post && !post.mentions.includes(checkBack.user))
      scene.report(6, 'a check-back does not call whoever asked for it', post.text);
    checkBack.isMade = true;
    theCase.lastWordAt = scene.now;
    scene.count('check-backs');
    return;
  }
  if (active.length === 0 || unanswered.length > 0) return;
  const silence = scene.now - theCase.lastWordAt;
  if (silence >= DAY - STEP && scene.take(machine, 'follow-up')) {
    theCase.lastWordAt = scene.now;
    scene.count('follow-ups');
  } else if (silence > DAY + STEP && active.some(({ spell }) => spell.rule !== 'falling'))
    scene.report(6, 'an acknowledged alert is not followed up', machine);
}
