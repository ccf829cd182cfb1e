import { Alert, Button, Group, Loader, Stack, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Device } from '../../../server/contract/devices.js';
import { commands } from '../../api/commands.js';
import { formatNumber } from '../../format/numbers.js';
import { Dialog, useDialogs } from '../../ui/dialogs.js';
import { ErrorNotice } from '../../ui/ErrorNotice.js';
import { Facts } from '../../ui/Facts.js';

export function EchoDialog({ device }: { device: Device }): ReactElement {
  const dialogs = useDialogs();
  const { id, aeTitle, host, port, tls, webUrl } = device;
  const { data, error, isFetching, refetch } = useQuery({
    queryKey: ['echo', id],
    queryFn: () => commands.echo(id),
    staleTime: 'static',
    gcTime: 0,
    retry: false,
  });
  const result = isFetching || error ? undefined : data;
  return (
    <Dialog title={`Echo to ${aeTitle}`} width={520}>
      <Stack gap="sm">
        <Facts
          layout="list"
          items={{ DICOM: port !== null && `${host}, port ${port}${tls ? ', over TLS' : ''}`, DICOMweb: webUrl }}
        />
        {isFetching && (
          <Group gap="xs" role="status" mih={36}>
            <Loader size="xs" color="gray" />
            <Text>Calling {aeTitle}…</Text>
          </Group>
        )}
        {error && !isFetching && <ErrorNotice error={error} />}
        {result && (
          <Alert color={result.ok ? 'teal' : 'red'}>
            {result.ok ? `${result.message} in ${formatNumber(result.durationMs)} ms.` : result.message}
          </Alert>
        )}
        <Group justify="flex-end" gap="xs">
          <Button variant="default" onClick={() => void refetch({ cancelRefetch: false })}>
            Echo again
          </Button>
          <Button onClick={dialogs.close} data-autofocus>
            Done
          </Button>
        </Group>
      </Stack>
    </Dialog>
  );
}
