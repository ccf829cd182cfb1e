'use client';
import type { ReactElement } from 'react';
import { Page } from '../../ui/Page.js';
import { PageTabs } from '../../ui/PageTabs.js';
import { useHasRole } from '../session/user.js';
import { AttentionCount } from './AttentionCount.js';
import { Conflicts } from './Conflicts.js';
import { SetAside } from './SetAside.js';

const TABS = [
  { id: 'conflicts', label: 'Conflicts', badge: <AttentionCount only="conflicts" />, content: <Conflicts /> },
  { id: 'set-aside', label: 'Set aside', badge: <AttentionCount only="set-aside" />, content: <SetAside /> },
];

export function AttentionPage(): ReactElement {
  const isAdmin = useHasRole('admin');
  return <Page title="Attention">{isAdmin ? <PageTabs tabs={TABS} /> : <Conflicts />}</Page>;
}
