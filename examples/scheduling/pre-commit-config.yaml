# Save as .pre-commit-config.yaml in the repository that holds your specs, then: pre-commit install
# Specs whose data depends on {period} are checked without their data.
repos:
  - repo: local
    hooks:
      - id: procap-check
        name: Check study specs and audit files
        entry: procap check
        language: system
        files: ^(audit\.yaml|studies/.*\.ya?ml)$
        require_serial: true
