import type {
  CreatedToken,
  NewToken,
  NewUser,
  PasswordChange,
  Session,
  Setup,
  SignIn,
  User,
  UserChange,
} from '../../server/contract/access.js';
import type { Device, DeviceInput } from '../../server/contract/devices.js';
import type { JobStarted } from '../../server/contract/jobs.js';
import type {
  CommitRequest,
  EchoResult,
  FetchRequest,
  RetentionResult,
  Rule,
  RuleInput,
  SendRequest,
} from '../../server/contract/network.js';
import type { Preferences } from '../../server/contract/preferences.js';
import { send } from './request.js';

/** Every change that the API offers. */
export const commands = {
  signIn: (body: SignIn): Promise<Session> => send('POST', '/session', body),
  signOut: (): Promise<void> => send('DELETE', '/session'),
  setUp: (body: Setup): Promise<Session> => send('POST', '/setup', body),
  changePassword: (body: PasswordChange): Promise<void> => send('PUT', '/session/password', body),

  deleteStudy: (id: number): Promise<void> => send('DELETE', `/studies/${id}`),
  deleteSeries: (id: number): Promise<void> => send('DELETE', `/series/${id}`),
  deleteInstance: (id: number): Promise<void> => send('DELETE', `/instances/${id}`),
  dismissConflict: (id: number): Promise<void> => send('POST', `/conflicts/${id}/dismiss`),
  deleteSetAside: (id: number): Promise<void> => send('DELETE', `/set-aside/${id}`),

  addDevice: (body: DeviceInput): Promise<Device> => send('POST', '/devices', body),
  changeDevice: (id: number, body: DeviceInput): Promise<Device> => send('PUT', `/devices/${id}`, body),
  deleteDevice: (id: number): Promise<void> => send('DELETE', `/devices/${id}`),
  changePreferences: (body: Partial<Preferences>): Promise<Preferences> => send('PATCH', '/preferences', body),

  echo: (peerId: number): Promise<EchoResult> => send('POST', `/devices/${peerId}/echo`),
  sendTo: (peerId: number, body: SendRequest): Promise<JobStarted> => send('POST', `/devices/${peerId}/send`, body),
  fetchFrom: (peerId: number, body: FetchRequest): Promise<JobStarted> =>
    send('POST', `/devices/${peerId}/fetch`, body),
  askToCommit: (peerId: number, body: CommitRequest): Promise<JobStarted> =>
    send('POST', `/devices/${peerId}/commit`, body),
  restoreStudy: (id: number): Promise<JobStarted> => send('POST', `/studies/${id}/restore`),
  retryJob: (id: number): Promise<void> => send('POST', `/jobs/${id}/retry`),
  cancelJob: (id: number): Promise<void> => send('POST', `/jobs/${id}/cancel`),

  addRule: (body: RuleInput): Promise<Rule> => send('POST', '/rules', body),
  changeRule: (id: number, body: RuleInput): Promise<Rule> => send('PUT', `/rules/${id}`, body),
  deleteRule: (id: number): Promise<void> => send('DELETE', `/rules/${id}`),
  applyRetention: (): Promise<RetentionResult> => send('POST', '/storage/retention'),

  addUser: (body: NewUser): Promise<User> => send('POST', '/users', body),
  changeUser: (id: number, body: UserChange): Promise<User> => send('PATCH', `/users/${id}`, body),
  deleteUser: (id: number): Promise<void> => send('DELETE', `/users/${id}`),
  addToken: (body: NewToken): Promise<CreatedToken> => send('POST', '/tokens', body),
  deleteToken: (id: number): Promise<void> => send('DELETE', `/tokens/${id}`),
};
