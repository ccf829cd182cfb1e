'use client';
import type { ReactElement } from 'react';
import { Page } from '../../ui/Page.js';
import { PageTabs } from '../../ui/PageTabs.js';
import { Panel } from '../../ui/Panel.js';
import { Corrections } from '../corrections/Corrections.js';
import { Register } from './Register.js';

const TABS = [
  { id: 'register', label: 'Register', content: <Register /> },
  {
    id: 'corrections',
    label: 'Corrections',
    content: (
      <Panel fill title="Corrections" hint="Newest first. What was received is kept as it came, so each can be undone.">
        <Corrections />
      </Panel>
    ),
  },
];

export function PatientsPage(): ReactElement {
  return (
    <Page title="Patients">
      <PageTabs tabs={TABS} />
    </Page>
  );
}
