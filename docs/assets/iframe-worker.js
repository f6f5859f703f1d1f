// The theme's search runs in a web worker, which a browser refuses to start from a page on disk.
// There, run the worker's script in a hidden frame instead. The theme looks for "iframe-worker" in
// this file's name, and would otherwise fetch such a script from the internet.
if (location.protocol === "file:") {
  window.Worker = class {
    constructor(address) {
      const frame = document.createElement("iframe");
      frame.style.display = "none";
      document.body.append(frame);
      this.inside = frame.contentWindow;
      this.inside.postMessage = (data) => this.onmessage?.({ data });
      const script = this.inside.document.createElement("script");
      script.src = new URL(address, location.href);
      this.loaded = new Promise((resolve) => script.addEventListener("load", resolve));
      this.inside.document.head.append(script);
    }

    postMessage(data) {
      // The script changes what it is given, so it gets a copy, as a real worker does.
      const message = new MessageEvent("message", { data: structuredClone(data) });
      this.loaded.then(() => this.inside.dispatchEvent(message));
    }

    terminate() {
      this.inside.frameElement.remove();
    }
  };
}
