"""A first scenario, drafted from a firm's own files for `haulplan init --from`."""
