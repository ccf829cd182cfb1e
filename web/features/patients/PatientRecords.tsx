import { Anchor, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import Link from 'next/link';
import type { ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import type { Order } from '../../../server/contract/schedule.js';
import { queries } from '../../api/queries.js';
import { scheduleQueries } from '../../api/schedule.js';
import { formatDateTime } from '../../format/dates.js';
import { formatCount } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import type { Column } from '../../ui/DataTable.js';
import { PagedTable, useLocalPaging } from '../../ui/PagedTable.js';
import { Panel } from '../../ui/Panel.js';
import { SecondLine } from '../../ui/SecondLine.js';
import { studyHref } from '../studies/links.js';
import { StudyMarks } from '../studies/StudyMarks.js';
import { orderFacts } from './order-words.js';

const STUDY: Column<StudySummary> = {
  title: 'Studies',
  cell: (study) => (
    <>
      <Anchor component={Link} href={studyHref(study.id)} prefetch={false} inherit>
        <bdi>{study.description || 'No description'}</bdi>
      </Anchor>
      <SecondLine>
        <StudyMarks study={study} />
        {facts(
          formatDateTime(study.date, study.time),
          study.modalities.join(' '),
          formatCount(study.instanceCount, 'object'),
          study.accession,
        )}
      </SecondLine>
    </>
  ),
};

const ORDER: Column<Order> = {
  title: 'Orders',
  cell: (order) => (
    <>
      <Anchor component={Link} href={`/schedule/?date=${order.steps[0]?.date ?? ''}`} prefetch={false} inherit>
        <bdi>{order.description || 'No description'}</bdi>
      </Anchor>
      <SecondLine>{orderFacts(order)}</SecondLine>
    </>
  ),
};

export function PatientRecords({ patientId }: { patientId: number }): ReactElement {
  const [studyPaging, orderPaging] = [useLocalPaging(10), useLocalPaging(10)];
  const studies = useQuery(queries.studies({ ...studyPaging.page, patientId, order: 'date' }));
  const orders = useQuery(scheduleQueries.orders({ ...orderPaging.page, patientId }));
  const none = (text: string): ReactElement => (
    <Text c="dimmed" p="sm">
      {text}
    </Text>
  );
  return (
    <>
      <Panel>
        <PagedTable
          label="Studies"
          query={studies}
          paging={studyPaging}
          columns={[STUDY]}
          empty={none('No studies. They are listed here when they arrive.')}
        />
      </Panel>
      <Panel>
        <PagedTable
          label="Orders"
          query={orders}
          paging={orderPaging}
          columns={[ORDER]}
          empty={none('No orders. Exams are ordered on the Schedule page.')}
        />
      </Panel>
    </>
  );
}
