import type { UseQueryOptions } from '@tanstack/react-query';
import type { AuditEvent, AuditQuery, Session, Token, User } from '../../server/contract/access.js';
import type {
  Conflict,
  InstanceSummary,
  SetAsideObject,
  StudyDetail,
  StudyQuery,
  StudySummary,
  TagRow,
} from '../../server/contract/archive.js';
import type { Page, PageQuery } from '../../server/contract/common.js';
import type { AssociationQuery, AssociationRecord, Device, UnknownCaller } from '../../server/contract/devices.js';
import type { Topic } from '../../server/contract/events.js';
import type { Job, JobDetail, JobQuery } from '../../server/contract/jobs.js';
import type { Peer, RemoteQuery, RemoteSeries, RemoteStudy, Rule, StorageUse } from '../../server/contract/network.js';
import type { Preferences, ServerInfo } from '../../server/contract/preferences.js';
import { get, type Params } from './request.js';

export type Query<T> = UseQueryOptions<T>;

/** Every read of the API, as options for `useQuery`. */
export const queries = {
  session: (): Query<Session> => query([], '/session'),
  server: (): Query<ServerInfo> => query([], '/server'),

  studies: (params: StudyQuery): Query<Page<StudySummary>> => query(['studies'], '/studies', params),
  study: (id: number): Query<StudyDetail> => query(['studies', 'conflicts'], `/studies/${id}`),
  instances: (seriesId: number, page: PageQuery): Query<Page<InstanceSummary>> =>
    query(['studies'], `/series/${seriesId}/instances`, page),
  /** An object never changes, so its tags are fetched again only when a newer one takes its place. */
  tags: ({ id, receivedAt }: InstanceSummary): Query<TagRow[]> => ({
    ...query([], `/instances/${id}/tags`),
    queryKey: ['tags', id, receivedAt],
    staleTime: 'static',
    gcTime: 10_000,
  }),
  conflicts: (page: PageQuery): Query<Page<Conflict>> => query(['conflicts'], '/conflicts', page),
  setAside: (page: PageQuery): Query<Page<SetAsideObject>> => query(['set-aside'], '/set-aside', page),

  devices: (): Query<Device[]> => query(['devices'], '/devices'),
  unknownCallers: (): Query<UnknownCaller[]> => query(['devices', 'associations'], '/unknown-callers'),
  associations: (params: AssociationQuery): Query<Page<AssociationRecord>> =>
    query(['associations'], '/associations', params),
  preferences: (): Query<Preferences> => query([], '/preferences'),

  jobs: (params: JobQuery): Query<Page<Job>> => query(['jobs'], '/jobs', params),
  job: (id: number): Query<JobDetail> => query(['jobs'], `/jobs/${id}`),
  peers: (): Query<Peer[]> => query(['devices'], '/peers'),
  remoteStudies: (peerId: number, params: RemoteQuery): Query<Page<RemoteStudy>> =>
    remote(`/devices/${peerId}/studies`, params),
  remoteSeries: (peerId: number, studyUid: string): Query<Page<RemoteSeries>> =>
    remote(`/devices/${peerId}/studies/${encodeURIComponent(studyUid)}/series`),
  rules: (): Query<Rule[]> => query(['devices'], '/rules'),
  storage: (): Query<StorageUse> => query(['studies'], '/storage'),

  users: (): Query<User[]> => query([], '/users'),
  tokens: (): Query<Token[]> => query([], '/tokens'),
  audit: (params: AuditQuery): Query<Page<AuditEvent>> => query([], '/audit', params),
};

/** Each of these costs another archive a search, so it is made only when a person asks. */
function remote<T>(path: string, params?: Params): Query<T> {
  return { ...query<T>([], path, params), staleTime: 'static', gcTime: 0, retry: false, refetchOnWindowFocus: false };
}

/** `topics` are the live events that make it stale. */
export function query<T>(topics: Topic[], path: string, params?: Params): Query<T> {
  return { queryKey: [path, params], queryFn: ({ signal }) => get<T>(path, params, signal), meta: { topics } };
}
