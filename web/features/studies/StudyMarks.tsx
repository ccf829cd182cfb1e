import { Badge } from '@mantine/core';
import type { ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';

export function StudyMarks({ study }: { study: StudySummary }): ReactElement {
  const look = { size: 'xs', mr: 6, style: { verticalAlign: 'top' } };
  return (
    <>
      {study.conflicted && (
        <Badge {...look} color="yellow" title="Its identifiers contradict another study's">
          CONFLICT
        </Badge>
      )}
      {study.synthetic && (
        <Badge {...look} color="violet" title="Generated data, not a patient's">
          SIMULATED
        </Badge>
      )}
      {study.offline && (
        <Badge {...look} color="gray" title="Its files are in another archive, and come back when it is opened">
          OFFLINE
        </Badge>
      )}
      {study.archived && !study.offline && (
        <Badge {...look} color="teal" title="Another archive has committed to keeping all of it">
          ARCHIVED
        </Badge>
      )}
    </>
  );
}
