import { Button } from '@mantine/core';
import { IconFileUpload, IconFolderUp } from '@tabler/icons-react';
import { useRef, type ReactElement } from 'react';
import { chosenFiles } from './sources.js';
import { useUpload } from './Uploads.js';

export function UploadButtons(): ReactElement {
  return (
    <>
      <Picker label="Upload files" icon={<IconFileUpload size={15} />} />
      <Picker label="Upload a folder" icon={<IconFolderUp size={15} />} folder />
    </>
  );
}

function Picker({ label, icon, folder }: { label: string; icon: ReactElement; folder?: boolean }): ReactElement {
  const upload = useUpload();
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button variant="default" leftSection={icon} onClick={() => input.current?.click()}>
        {label}
      </Button>
      <input
        ref={input}
        type="file"
        hidden
        multiple
        {...(folder && { webkitdirectory: '' })}
        onChange={({ currentTarget }) => {
          upload(chosenFiles(currentTarget.files ?? []));
          // Otherwise choosing the same files again would be no change.
          currentTarget.value = '';
        }}
      />
    </>
  );
}
