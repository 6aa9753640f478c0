"""The form that uploads an orders file, asks how to read it, lists what it would change, and sends that."""

from ui.forms.upload.form import upload_orders

__all__ = ["upload_orders"]
