'use client';
import type { ReactElement } from 'react';
import { Page } from '../../ui/Page.js';
import { PageTabs } from '../../ui/PageTabs.js';
import { Catalogue } from './Catalogue.js';
import { DefaultStation } from './DefaultStation.js';
import { MppsRoutes } from './MppsRoutes.js';

const TABS = [
  { id: 'catalogue', label: 'Catalogue', content: <Catalogue /> },
  {
    id: 'worklist',
    label: 'Worklist and MPPS',
    content: (
      <>
        <DefaultStation />
        <MppsRoutes />
      </>
    ),
  },
];

export function ProceduresPage(): ReactElement {
  return (
    <Page title="Procedures">
      <PageTabs tabs={TABS} />
    </Page>
  );
}
