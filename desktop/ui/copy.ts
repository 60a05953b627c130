/** Copies a field's text, and gives whether that worked. An app that denies every permission denies the clipboard too. */
export function copyField(field: HTMLInputElement): Promise<boolean> {
  field.select();
  return navigator.clipboard.writeText(field.value).then(
    () => true,
    () => document.execCommand('copy'),
  );
}
