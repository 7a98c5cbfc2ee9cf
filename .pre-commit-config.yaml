# The hooks run the tools in .venv, so that they are the versions that `make lint` uses.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: import-rules
        name: rules on imports
        entry: .venv/bin/lint-imports
        language: system
        files: ^uie_cli/
        pass_filenames: false
