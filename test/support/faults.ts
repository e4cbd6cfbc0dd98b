/** The option that makes a stand-in's fault last. */
export const always = { times: Infinity };

export function archive(rig, channel, isArchived = true) {
  rig.slack.channels.get(channel).isArchived = isArchived;
}

export const cutOffSlack = ({ slack }) => {
  slack.chooseFault = () => ({ kind: 'status', status: 503 });
  return () => {
    slack.chooseFault = undefined;
  };
};

export const withoutProfiles = (rig) => {
  rig.slack.scopes = rig.slack.scopes.filter((scope) => scope !== 'users:read');
};

/** Makes an external stand-in answer every request with this status. */
export const answering = (status, headers) => () => ({ kind: 'status', status, headers });
