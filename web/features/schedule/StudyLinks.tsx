import { Anchor, Text } from '@mantine/core';
import Link from 'next/link';
import type { ReactElement } from 'react';
import type { Completeness, TiedStudy } from '../../../server/contract/schedule.js';
import { formatCount, formatNumber } from '../../format/numbers.js';
import { studyHref } from '../studies/links.js';

export function StudyLinks({ studies, tabIndex }: { studies: TiedStudy[]; tabIndex?: number }): ReactElement[] {
  return studies.map(({ id, instanceCount, completeness }) => (
    <div key={id}>
      <Anchor component={Link} href={studyHref(id)} prefetch={false} tabIndex={tabIndex} inherit>
        {formatCount(instanceCount, 'object')}
      </Anchor>
      <CompletenessLine {...completeness} />
    </div>
  ));
}

function CompletenessLine({ state, listed, arrived }: Completeness): ReactElement {
  const [words, color] = {
    unknown: ['No MPPS to check by', 'dimmed'],
    'in-progress': ['More may follow', 'dimmed'],
    missing: [`${formatNumber(listed - arrived)} of ${formatNumber(listed)} missing`, 'yellow.4'],
    complete: ['All arrived', 'teal.3'],
  }[state];
  return (
    <Text size="xs" lh={1.3} c={color}>
      {words}
    </Text>
  );
}
