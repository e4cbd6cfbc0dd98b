import { DEFAULT_USER, TEAM_ID } from '../slack/identity.js';

export interface Persona {
  id: string;
  name: string;
  team: string;
}

export const PERSONAS: Persona[] = [
  { id: DEFAULT_USER, name: 'Operator', team: TEAM_ID },
  { id: 'U0ENGINEER', name: 'Engineer', team: TEAM_ID },
  { id: 'U0GUEST', name: 'Guest (another organisation)', team: 'T0OUTSIDE' },
];
