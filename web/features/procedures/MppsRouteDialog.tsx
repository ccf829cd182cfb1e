import { NativeSelect, TagsInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactElement } from 'react';
import type { Peer } from '../../../server/contract/network.js';
import type { MppsRoute } from '../../../server/contract/schedule.js';
import { queries } from '../../api/queries.js';
import { scheduleCommands } from '../../api/schedule.js';
import type { FormValues } from '../../ui/Form.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { chosenPeerId, peerChoices } from '../devices/peers.js';

export function MppsRouteDialog({ peers, route }: { peers: Peer[]; route?: MppsRoute }): ReactElement {
  const [senders, setSenders] = useState(route?.senders ?? []);
  const titles = useQuery(queries.devices()).data?.map(({ aeTitle }) => aeTitle);

  function save({ text }: FormValues): Promise<MppsRoute> {
    const input = { deviceId: chosenPeerId(text('deviceId')), senders, enabled: route?.enabled ?? true };
    return route ? scheduleCommands.changeMppsRoute(route.id, input) : scheduleCommands.addMppsRoute(input);
  }

  return (
    <FormDialog
      title={route ? 'Edit this MPPS route' : 'Add an MPPS route'}
      submitLabel={route ? 'Save' : 'Add'}
      done="The route is saved."
      onSubmit={save}
    >
      {(field) => (
        <>
          <NativeSelect
            {...field('deviceId')}
            label="Destination"
            data={[{ value: '', label: 'Choose…' }, ...peerChoices(peers)]}
            defaultValue={route?.deviceId}
            data-autofocus
          />
          <TagsInput
            label="Senders"
            description="Leave it empty to forward the messages of every device."
            placeholder={senders.length > 0 ? undefined : 'Any AE title'}
            data={titles}
            value={senders}
            onChange={setSenders}
          />
        </>
      )}
    </FormDialog>
  );
}
