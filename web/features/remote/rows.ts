import type { Page } from '../../../server/contract/common.js';
import type { RemoteSeries, RemoteStudy } from '../../../server/contract/network.js';

/** A study or, below an unfolded one, a series of it or a note about its series. */
export interface Row {
  key: string;
  /** The key of the study's own row, with which the keys of the rows below it start. */
  studyKey: string;
  study: RemoteStudy;
  isUnfolded?: boolean;
  series?: RemoteSeries;
  note?: { text: string; isError?: boolean };
}

export interface SeriesAnswer {
  data?: Page<RemoteSeries>;
  error: Error | null;
}

/** `answers` has an entry for the UID of each unfolded study. */
export function toRows(peerId: number, studies: RemoteStudy[], answers: Map<string, SeriesAnswer | undefined>): Row[] {
  const rows = studies.flatMap((study): Row[] => {
    const key = JSON.stringify([peerId, study.uid, study.patient.id]);
    const row = { key, studyKey: key, study };
    const answer = answers.get(study.uid);
    if (!answer) return [row];
    const note = noteOn(answer);
    return [
      { ...row, isUnfolded: true },
      ...(answer.data?.items ?? []).map((series) => ({ ...row, key: `${key} series ${series.uid}`, series })),
      ...(note ? [{ ...row, key: `${key} note`, note }] : []),
    ];
  });
  // An archive that keeps a study in two places may answer once for each.
  return [...new Map(rows.map((row) => [row.key, row])).values()];
}

function noteOn({ data, error }: SeriesAnswer): Row['note'] {
  if (error) return { text: error.message, isError: true };
  if (!data) return { text: 'Asking for its series…' };
  if (data.more) return { text: 'It has more series than are listed. Fetch the study to get them all.', isError: true };
  return data.items.length === 0 ? { text: 'The archive lists no series. Try fetching the study.' } : undefined;
}
