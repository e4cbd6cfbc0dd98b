export const TEAM_ID = 'T0PLANT';
export const APP_ID = 'A0AOSBOT';
export const BOT_ID = 'B0AOSBOT';
export const BOT_USER_ID = 'U0AOSBOT';
export const BOT_TOKEN = 'xoxb-stand-in';
export const APP_TOKEN = 'xapp-stand-in';
export const DEFAULT_USER = 'U0OPERATOR';
export const DEFAULT_CHANNEL = 'C0ALERTS';
