'use client';
import type { ReactElement } from 'react';
import { Page } from '../../ui/Page.js';
import { PageTabs } from '../../ui/PageTabs.js';
import { Associations } from './Associations.js';
import { OwnAddress } from './OwnAddress.js';
import { RegisteredDevices } from './RegisteredDevices.js';
import { StorageClasses } from './StorageClasses.js';
import { UnknownCallers } from './UnknownCallers.js';

const TABS = [
  {
    id: 'devices',
    label: 'Devices',
    content: (
      <>
        <OwnAddress />
        <RegisteredDevices />
        <UnknownCallers />
      </>
    ),
  },
  { id: 'associations', label: 'Associations', content: <Associations /> },
  { id: 'classes', label: 'Storage classes', content: <StorageClasses /> },
];

export function DevicesPage(): ReactElement {
  return (
    <Page title="Devices">
      <PageTabs tabs={TABS} />
    </Page>
  );
}
