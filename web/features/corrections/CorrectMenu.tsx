import { Button, Menu } from '@mantine/core';
import {
  IconArrowsExchange,
  IconFilePencil,
  IconHistory,
  IconPencil,
  IconUser,
  IconUserEdit,
} from '@tabler/icons-react';
import Link from 'next/link';
import { useRef, type ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import { useDialogs } from '../../ui/dialogs.js';
import { EditPatientDialog } from '../patients/EditPatientDialog.js';
import { patientHref } from '../patients/identity.js';
import { EditStudyDialog } from './EditStudyDialog.js';
import { MoveStudyDialog } from './MoveStudyDialog.js';
import { StudyCorrectionsDialog } from './StudyCorrectionsDialog.js';

export function CorrectMenu({ study }: { study: StudySummary }): ReactElement {
  const dialogs = useDialogs();
  const target = useRef<HTMLButtonElement>(null);
  // A dialog gives the focus back to what had it, and the menu's item will be gone by then.
  const opens = (dialog: ReactElement) => (): void => {
    target.current?.focus();
    dialogs.open(dialog);
  };
  return (
    <Menu position="bottom-end" returnFocus={false}>
      <Menu.Target>
        <Button ref={target} variant="default" size="compact-xs" flex="none" leftSection={<IconPencil size={13} />}>
          Correct
        </Button>
      </Menu.Target>
      <Menu.Dropdown onKeyDown={({ key }) => key === 'Escape' && target.current?.focus()}>
        <Menu.Item
          leftSection={<IconUserEdit size={15} />}
          onClick={opens(<EditPatientDialog patientId={study.patientId} stored={study.patient} />)}
        >
          Edit patient
        </Menu.Item>
        <Menu.Item leftSection={<IconFilePencil size={15} />} onClick={opens(<EditStudyDialog study={study} />)}>
          Edit study
        </Menu.Item>
        <Menu.Item leftSection={<IconArrowsExchange size={15} />} onClick={opens(<MoveStudyDialog study={study} />)}>
          Move to another patient or order
        </Menu.Item>
        <Menu.Divider />
        <Menu.Item leftSection={<IconHistory size={15} />} onClick={opens(<StudyCorrectionsDialog study={study} />)}>
          Corrections of this study
        </Menu.Item>
        <Menu.Item leftSection={<IconUser size={15} />} component={Link} href={patientHref(study.patientId)}>
          Go to the patient
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
