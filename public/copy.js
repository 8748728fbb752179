// The only script. Every page works without it: the copy buttons stay hidden.
for (const button of document.querySelectorAll('button[data-copy]')) {
  const code = button.closest('.copyable').querySelector('code');
  button.hidden = false;
  button.addEventListener('click', async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = 'Copied';
    } catch {
      // There is no clipboard on a page that is not served over HTTPS.
      getSelection().selectAllChildren(code);
      button.textContent = 'Selected';
    }
    setTimeout(() => {
      button.textContent = 'Copy';
    }, 2000);
  });
}
