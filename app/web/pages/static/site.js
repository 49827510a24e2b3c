// Conveniences only: every public page works without this.

for (const button of document.querySelectorAll("[data-copy]")) {
  const label = button.querySelector("span");
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(document.getElementById(button.dataset.copy).textContent.trim());
    label.textContent = document.getElementById("announcer").textContent = "Copied";
    setTimeout(() => (label.textContent = "Copy"), 2000);
  });
}

// The figures change with every read, so they are not part of the cached page.
for (const link of document.querySelectorAll("a[data-usage]")) {
  const response = await fetch(link.href);
  if (response.ok) {
    const { views, downloads } = await response.json();
    const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
    link.textContent = `${counted(views, "view")}, ${counted(downloads, "download")}`;
  }
}
