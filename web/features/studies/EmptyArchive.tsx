import { Group, Stack, Text } from '@mantine/core';
import { IconInbox } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { queries } from '../../api/queries.js';
import { CopyField } from '../../ui/CopyField.js';
import { Empty } from '../../ui/Empty.js';
import { Loaded } from '../../ui/Loaded.js';
import { storescuLine } from '../devices/address.js';
import { useHasRole } from '../session/user.js';
import { UploadButtons } from '../upload/UploadButtons.js';

export function EmptyArchive(): ReactElement {
  const server = useQuery(queries.server());
  const canUpload = useHasRole('technologist');
  return (
    <Empty icon={IconInbox} title="No studies yet" hint="Send some from a camera, or with DCMTK, and they appear here.">
      <Stack align="center" gap="sm" w={560}>
        <Loaded query={server}>
          {(info) => (
            <>
              <CopyField value={storescuLine(info, location.hostname)} />
              {!info.loopbackOnly && (
                <Text c="dimmed">An administrator must first register the sender under Devices.</Text>
              )}
            </>
          )}
        </Loaded>
        {canUpload && (
          <>
            <Text c="dimmed" mt="xs">
              Or drop DICOM files and folders anywhere on this page.
            </Text>
            <Group gap="xs">
              <UploadButtons />
            </Group>
          </>
        )}
      </Stack>
    </Empty>
  );
}
