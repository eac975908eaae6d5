"""The trackers and models that ship with faultcast. They use only `faultcast.plugin`."""
