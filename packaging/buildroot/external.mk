include $(BR2_EXTERNAL_LUMEND_PATH)/package/lumend/lumend.mk
