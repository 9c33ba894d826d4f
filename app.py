"""The dashboard. Run `python app.py`, or host it with `gunicorn app:server`."""

if __name__ == "__main__":
    from hxsim.cli import main

    main(["serve"])
else:
    from hxsim.web.factory import create_app

    server = create_app().server
