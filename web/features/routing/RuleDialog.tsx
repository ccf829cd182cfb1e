import { Fieldset, MultiSelect, SimpleGrid, Stack, TagsInput, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactElement } from 'react';
import type { Peer, Rule, RuleInput } from '../../../server/contract/network.js';
import { commands } from '../../api/commands.js';
import { queries } from '../../api/queries.js';
import type { FormValues } from '../../ui/Form.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { Destination } from '../devices/Destination.js';
import { chosenPeerId } from '../devices/peers.js';
import { MODALITIES } from '../studies/modalities.js';
import { AttributeConditions } from './AttributeConditions.js';
import { useClassNames } from './use-class-names.js';

type Conditions = Pick<RuleInput, 'senders' | 'modalities' | 'sopClasses' | 'attributes'>;

export function RuleDialog({ peers, rule }: { peers: Peer[]; rule?: Rule }): ReactElement {
  const [conditions, setConditions] = useState<Conditions>(
    rule ?? { senders: [], modalities: [], sopClasses: [], attributes: [] },
  );
  const { senders, modalities, sopClasses, attributes } = conditions;
  const change = (part: Partial<Conditions>): void => setConditions((before) => ({ ...before, ...part }));
  const titles = useQuery(queries.devices()).data?.map(({ aeTitle }) => aeTitle);
  // A rule may name a class that we no longer accept.
  const classes = new Map([...sopClasses.map((uid) => [uid, uid] as const), ...useClassNames()]);

  function save({ text }: FormValues): Promise<Rule> {
    const input = {
      name: text('name'),
      enabled: rule?.enabled ?? true,
      deviceId: chosenPeerId(text('deviceId')),
      commit: text('commit') !== '',
      senders,
      modalities,
      sopClasses,
      attributes: attributes.filter(({ key, value }) => key.trim() || value.trim()),
    };
    return rule ? commands.changeRule(rule.id, input) : commands.addRule(input);
  }

  return (
    <FormDialog
      title={rule ? 'Edit this rule' : 'Add a rule'}
      submitLabel={rule ? 'Save' : 'Add'}
      done={rule ? 'The rule is saved.' : 'The rule applies to what arrives from now on.'}
      width={600}
      onSubmit={save}
    >
      {(field) => (
        <>
          <TextInput {...field('name')} label="Name" defaultValue={rule?.name} autoComplete="off" data-autofocus />
          <Fieldset legend="Forward what meets all of these" p="sm" pt={6}>
            <Stack gap="sm">
              <SimpleGrid cols={2} spacing="sm">
                <TagsInput
                  label="Senders"
                  placeholder={senders.length > 0 ? undefined : 'Any AE title'}
                  data={titles}
                  value={senders}
                  onChange={(value) => change({ senders: value })}
                />
                <TagsInput
                  label="Modalities"
                  placeholder={modalities.length > 0 ? undefined : 'Any modality'}
                  data={MODALITIES}
                  value={modalities}
                  onChange={(value) => change({ modalities: value })}
                />
              </SimpleGrid>
              <MultiSelect
                label="Classes"
                placeholder={sopClasses.length > 0 ? undefined : 'Any storage class'}
                searchable
                nothingFoundMessage="No class has that name. Add a private one on the Devices page."
                data={[...classes].map(([value, label]) => ({ value, label }))}
                value={sopClasses}
                onChange={(value) => change({ sopClasses: value })}
              />
              <AttributeConditions value={attributes} onChange={(value) => change({ attributes: value })} />
            </Stack>
          </Fieldset>
          <Destination peers={peers} field={field} initial={rule} />
        </>
      )}
    </FormDialog>
  );
}
